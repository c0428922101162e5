//! The ways in which a fit can fail.

#[derive(Debug, thiserror::Error, PartialEq)]
pub enum Error {
    #[error("the fit was interrupted")]
    Interrupted,
    #[error("invalid input: {0}")]
    Input(String),
    #[error("the objective is not finite")]
    NotFinite,
    #[error("{0}")]
    Internal(String),
}

pub type Result<T> = std::result::Result<T, Error>;

pub fn require(condition: bool, rule: &str) -> Result<()> {
    match condition {
        true => Ok(()),
        false => Err(Error::Input(rule.to_owned())),
    }
}
