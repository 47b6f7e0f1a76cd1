//! The image of deploy/Dockerfile, around a static build of this checkout.

use super::docker::{clean_up, unique_name};
use crate::support::{Outcome, Sandbox, checkout};
use std::path::{Path, PathBuf};
use std::process::Command;
use std::sync::{Arc, Mutex, PoisonError, Weak};

/// A Docker image that tests share. It is removed when the last test that uses it ends.
pub struct Image {
    pub tag: String,
    /// The images that the build's steps left, oldest first.
    steps: Vec<String>,
}

impl Image {
    pub fn shared() -> Arc<Self> {
        static LATEST: Mutex<Weak<Image>> = Mutex::new(Weak::new());
        let mut latest = LATEST.lock().unwrap_or_else(PoisonError::into_inner);
        let image = latest.upgrade().unwrap_or_else(|| Arc::new(Self::build()));
        *latest = Arc::downgrade(&image);
        image
    }

    fn build() -> Self {
        let (context, tag) = (Sandbox::new(), unique_name());
        std::fs::copy(static_binary(), context.path("idealctl")).unwrap();
        let mut build = Command::new("docker");
        // With the cache, some steps could belong to somebody else's image.
        build
            .args(["build", "--no-cache", "--force-rm", "--tag", &tag])
            .args(["--build-arg=BINARY=prebuilt", "--build-arg=BUILDER=scratch"])
            .arg("--file")
            .args([checkout("deploy/Dockerfile"), context.path("")]);
        let log = Outcome::of(&mut build).success();
        let steps = log.lines().filter_map(|line| line.strip_prefix(" ---> "));
        let steps = steps.filter(|id| u64::from_str_radix(id, 16).is_ok());
        let steps = steps.map(str::to_owned).collect();
        Self { tag, steps }
    }
}

impl Drop for Image {
    fn drop(&mut self) {
        let mut remove = vec!["rmi", &self.tag];
        remove.extend(self.steps.iter().rev().map(String::as_str));
        clean_up(&remove);
    }
}

/// Builds a static binary, and gives its path. The build reuses the compiled dependencies, but puts the
/// binary apart from the one that other tests run.
fn static_binary() -> PathBuf {
    let scratch = Path::new(env!("CARGO_TARGET_TMPDIR"));
    let mut cargo = Command::new(env!("CARGO"));
    // Cargo sets these variables for a test. If they were passed on, build scripts that watch them would run
    // again.
    for (name, _) in std::env::vars_os() {
        let text = name.to_string_lossy();
        if text.starts_with("CARGO_PKG_") || text.starts_with("CARGO_MANIFEST_") {
            cargo.env_remove(name);
        }
    }
    cargo
        .args("rustc --locked -p idealctl --bin idealctl".split(' '))
        .args(["--", "-C", "target-feature=+crt-static"])
        .env("CARGO_BUILD_BUILD_DIR", scratch.parent().unwrap())
        .env("CARGO_TARGET_DIR", scratch.join("static"))
        .current_dir(checkout(""));
    Outcome::of(&mut cargo).success();
    scratch.join("static/debug/idealctl")
}
