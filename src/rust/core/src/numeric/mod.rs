//! Arithmetic that knows nothing of networks: vectors, linear algebra, threads and draws.

pub mod anderson;
pub mod linalg;
pub mod mesh;
pub mod parallel;
pub mod quadrature;
pub mod quasi_random;
pub mod random;
pub mod trust_region;
pub mod vector;
