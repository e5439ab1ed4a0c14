//! The generator behind `rand` and `randn`: xorshift from a MurmurHash3 of the seed. It gives
//! Spark's numbers for the same seed and partitions, so seeded scripts keep their results.

use embr_sql::murmur3;

pub(super) struct Random {
    state: u64,
    spare_normal: Option<f64>,
}

impl Random {
    pub fn new(seed: i64) -> Self {
        const FIRST_SEED: u32 = 0x3c07_4a61;
        let low = murmur3(&seed.to_be_bytes(), FIRST_SEED);
        let high = murmur3(&seed.to_be_bytes(), low);
        Self { state: u64::from(high) << 32 | u64::from(low), spare_normal: None }
    }

    fn bits(&mut self, count: u32) -> u64 {
        self.state ^= self.state << 21;
        self.state ^= self.state >> 35;
        self.state ^= self.state << 4;
        self.state & ((1 << count) - 1)
    }

    pub fn uniform(&mut self) -> f64 {
        (self.bits(26) << 27 | self.bits(27)) as f64 / (1_u64 << 53) as f64
    }

    /// Marsaglia's polar method, which yields two values at a time.
    pub fn normal(&mut self) -> f64 {
        if let Some(spare) = self.spare_normal.take() {
            return spare;
        }
        loop {
            let x = 2.0 * self.uniform() - 1.0;
            let y = 2.0 * self.uniform() - 1.0;
            let square = x * x + y * y;
            if square > 0.0 && square < 1.0 {
                let scale = (-2.0 * square.ln() / square).sqrt();
                self.spare_normal = Some(y * scale);
                return x * scale;
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn gives_the_numbers_that_spark_gives() {
        assert_eq!(Random::new(42).uniform(), 0.619189370225301);
        assert!((Random::new(42).normal() - 2.384479054241165).abs() < 1e-14);
    }
}
