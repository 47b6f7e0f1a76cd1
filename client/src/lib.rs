//! The way to a coordinator: one at a URL, or one in this process on a data folder. It prints
//! nothing, and its errors are of the kinds that [`idealctl_runs::Fault`] tells apart.
//!
//! ```
//! use idealctl_client::{Address, Session};
//! use idealctl_proto::v1::{JobState, SubmitRequest};
//!
//! let folder = tempfile::tempdir()?;
//! let session = Session::open(Address::Folder(folder.path().into()), |_remark| {})?;
//! let request = SubmitRequest { samples: 10, ..SubmitRequest::default() };
//! let job = session.call(async |to| to.jobs().submit(request.clone()).await)?;
//!
//! let threads_here = Some(1);
//! let ended = session.follow(job, threads_here, std::future::pending(), async |_job| {})?;
//! assert_eq!(ended.unwrap().state(), JobState::Done);
//! # Ok::<(), anyhow::Error>(())
//! ```

mod address;
mod follow;
mod job;
pub mod listen;
pub mod local;
mod session;
mod status;
mod submit;
pub mod tls;

pub use address::{Address, data_dir, token};
pub use job::OpenJob;
pub use session::{Runtime, Session};
pub use status::{require_done, status_as_json};
pub use submit::{submission, submit};
