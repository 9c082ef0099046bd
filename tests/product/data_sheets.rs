//! Units, encodings and tables as data sheets and loggers write them.
