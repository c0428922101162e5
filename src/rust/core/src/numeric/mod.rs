//! Arithmetic that knows nothing of networks: vectors, linear algebra, an optimizer, threads and draws.

pub mod lbfgs;
pub mod linalg;
pub mod mesh;
pub mod parallel;
pub mod quadrature;
pub mod random;
pub mod vector;
