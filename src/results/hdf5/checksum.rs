//! Fletcher checksums on stored numbers. libhdf5 verifies them on reading; rust-hdf5 only strips them.

use rust_hdf5::format::messages::filter::{FILTER_FLETCHER32, apply_filters};
use rust_hdf5::{Filter, FilterPipeline, H5Dataset, Hdf5Error};

const TRAILER_BYTES: usize = 4;

pub fn pipeline() -> FilterPipeline {
    let filter = Filter { id: FILTER_FLETCHER32, flags: 0, cd_values: Vec::new() };
    FilterPipeline { filters: vec![filter] }
}

/// Whether every chunk has its checksum. True too of a dataset that is stored in another way.
pub fn is_intact(dataset: &H5Dataset) -> Result<bool, Hdf5Error> {
    let (shape, chunk) = (dataset.shape(), dataset.chunk_dims().unwrap_or_default());
    let has_checksum = matches!(&dataset.filters()?[..], [only] if only.id == FILTER_FLETCHER32);
    let (true, Some(rows), Some(&rows_each @ 1..)) = (has_checksum, shape.first(), chunk.first())
    else {
        return Ok(true);
    };
    let mut place = vec![0; shape.len()];
    for index in 0..rows.div_ceil(rows_each) {
        place[0] = index;
        let (stored, _) = dataset.read_chunk_raw_at(&place)?;
        let numbers = &stored[..stored.len().saturating_sub(TRAILER_BYTES)];
        if !apply_filters(&pipeline(), numbers).is_ok_and(|again| again == stored) {
            return Ok(false);
        }
    }
    Ok(true)
}
