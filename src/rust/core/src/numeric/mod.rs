//! Arithmetic that knows nothing of networks: vectors, linear algebra, threads and draws.

pub mod anderson;
pub mod linalg;
pub mod mesh;
pub mod parallel;
pub mod quadrature;
pub mod random;
pub mod vector;
