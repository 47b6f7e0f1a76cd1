//! deploy/compose.yaml.

use super::docker::unique_name;
use super::image::Image;
use crate::support::daemon::wait_until;
use crate::support::{Outcome, Sandbox, checkout};
use std::process::Command;
use std::sync::Arc;

/// An override of the Compose file that keeps the test's traffic, DNS included, on its own network. That
/// network also publishes no ports.
const PRIVATE: &str = "
networks: {default: {internal: true}}
services: {worker: {dns: 127.0.0.1}}
";

/// A Compose project. It is taken down, with its volume, when dropped.
struct Project {
    name: String,
    image: Arc<Image>,
    sandbox: Sandbox,
}

impl Project {
    fn compose(&self, line: &str) -> Command {
        let mut compose = Command::new("docker-compose");
        compose
            .args(["--project-name", &self.name, "--file"])
            .arg(checkout("deploy/compose.yaml"))
            .arg("--file")
            .arg(self.sandbox.path("private.yaml"))
            .args(line.split_whitespace())
            .env("IDEALCTL_IMAGE", &self.image.tag)
            .env("IDEALCTL_TOKEN", "sesame");
        compose
    }

    #[track_caller]
    fn stdout(&self, line: &str) -> String {
        Outcome::of(&mut self.compose(line)).success()
    }

    #[track_caller]
    fn idealctl(&self, line: &str) -> String {
        self.stdout(&format!("exec -T coordinator /idealctl {line}"))
    }
}

impl Drop for Project {
    fn drop(&mut self) {
        let _ = self.compose("down --volumes").output();
    }
}

#[test]
#[ignore = "needs Docker and docker-compose"]
fn compose_runs_a_job_on_scaled_workers() {
    let project = Project {
        name: unique_name(),
        image: Image::shared(),
        sandbox: Sandbox::new(),
    };
    std::fs::write(project.sandbox.path("private.yaml"), PRIVATE).unwrap();
    project.stdout("up --detach --scale worker=2");
    wait_until(|| {
        let workers = project.idealctl("workers --json");
        serde_json::from_str::<Vec<serde_json::Value>>(&workers).is_ok_and(|all| all.len() == 2)
    });
    let spec = "--samples 2000 --seed 4";
    let id = project.idealctl(&format!("submit {spec}"));
    let export = project.idealctl(&format!("export {id}"));
    assert!(export == project.sandbox.stdout(&format!("sample {spec}")));
}
