//! The amplitude spectrum of a trace.

use realfft::RealFftPlanner;
use std::f64::consts::TAU;

/// A short trace is padded with zeros to this many times its length, so that a peak which lies
/// between two lines keeps its height.
const PADDING: usize = 8;
const MOST_PADDED: usize = 1 << 21;

/// The values at even steps over the same time; a run's last step, or a logger's, may differ.
fn evened(times: &[f64], values: &[f64], step: f64) -> Vec<f64> {
    let mut next = 1;
    let at = |index: usize| {
        let time = times[0] + step * index as f64;
        while next + 1 < times.len() && times[next] < time {
            next += 1;
        }
        let share = (time - times[next - 1]) / (times[next] - times[next - 1]).max(1e-300);
        values[next - 1] + share.clamp(0.0, 1.0) * (values[next] - values[next - 1])
    };
    (0..times.len()).map(at).collect()
}

/// Frequencies in Hz, and at each the amplitude of the sine that the trace holds. The straight
/// trend is taken out first, and a Hann window is laid over the rest. Under 4 samples give nothing.
pub fn spectrum(times: &[f64], values: &[f64]) -> [Vec<f64>; 2] {
    let count = times.len();
    if count < 4 {
        return Default::default();
    }
    let step = (times[count - 1] - times[0]) / (count - 1) as f64;
    let mut samples = evened(times, values, step);
    let (mean, middle) = (samples.iter().sum::<f64>() / count as f64, (count - 1) as f64 / 2.0);
    let moment: f64 =
        samples.iter().enumerate().map(|(i, value)| (i as f64 - middle) * value).sum();
    let slope = 12.0 * moment / (count as f64 * ((count as f64).powi(2) - 1.0));
    for (index, sample) in samples.iter_mut().enumerate() {
        let window = 0.5 - 0.5 * (TAU * index as f64 / count as f64).cos();
        *sample = window * (*sample - mean - slope * (index as f64 - middle));
    }
    let length = (count * PADDING).min(MOST_PADDED).max(count).next_power_of_two();
    samples.resize(length, 0.0);
    let transform = RealFftPlanner::new().plan_fft_forward(length);
    let mut lines = transform.make_output_vec();
    transform.process(&mut samples, &mut lines).ok();
    // The window halves an amplitude, and each sine is split between two lines.
    [
        (0..lines.len()).map(|index| index as f64 / (length as f64 * step)).collect(),
        lines.iter().map(|line| 4.0 * line.norm() / count as f64).collect(),
    ]
}

/// The frequency above which nothing is left to see.
pub fn useful_band([frequencies, amplitudes]: &[Vec<f64>; 2]) -> f64 {
    let peak = amplitudes.iter().copied().fold(0.0, f64::max);
    let last = amplitudes.iter().rposition(|&amplitude| amplitude >= 0.01 * peak);
    last.map_or(0.0, |last| 1.25 * frequencies[last])
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_sine_on_a_ramp_shows_its_frequency_and_amplitude() {
        let times: Vec<f64> = (0..1501).map(|index| 2.0 + 1e-3 * f64::from(index)).collect();
        let values: Vec<f64> =
            times.iter().map(|t| 50.0 * t + 3.0 * (TAU * 17.3 * t).sin()).collect();
        let [frequencies, amplitudes] = spectrum(&times, &values);
        let peak = (0..amplitudes.len()).max_by(|&a, &b| amplitudes[a].total_cmp(&amplitudes[b]));
        assert!((frequencies[peak.unwrap()] - 17.3).abs() < 0.05);
        assert!((amplitudes[peak.unwrap()] - 3.0).abs() < 0.01);
    }
}
