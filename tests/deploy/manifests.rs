//! Rendering the Kubernetes manifests, and checking them against the API's schemas.

use crate::support::{Outcome, Sandbox, checkout};
use serde_json::Value;
use std::process::Command;

const YAML_TO_JSON: &str =
    "import json, sys, yaml; print(json.dumps(list(yaml.safe_load_all(sys.argv[1]))))";

fn render(folder: &str) -> String {
    let mut kubectl = Command::new("kubectl");
    // Some builds of kubectl call the user's cluster to choose a version, whatever the command.
    kubectl.args(["kustomize", "--kubeconfig=/nonexistent"]);
    Outcome::of(kubectl.arg(checkout("deploy/kubernetes").join(folder))).success()
}

/// What a folder of deploy/kubernetes would apply.
pub struct Manifests(Vec<Value>);

impl Manifests {
    pub fn of(folder: &str) -> Self {
        let mut python = Command::new("python3");
        let json = Outcome::of(python.args(["-c", YAML_TO_JSON, &render(folder)])).success();
        Self(serde_json::from_str(&json).unwrap())
    }

    /// The first object of this kind.
    pub fn object(&self, kind: &str) -> &Value {
        self.0.iter().find(|found| found["kind"] == kind).unwrap()
    }

    /// The spec of the pods that a workload of this kind makes.
    pub fn pod(&self, kind: &str) -> Value {
        self.object(kind)["spec"]["template"]["spec"].clone()
    }
}

#[test]
#[ignore = "needs kubectl and kubernetes-validate"]
fn every_kustomization_passes_strict_validation() {
    let sandbox = Sandbox::new();
    for folder in ["base", "tls", "indexed-job"] {
        let (yaml, file) = (render(folder), sandbox.path("rendered.yaml"));
        std::fs::write(&file, &yaml).unwrap();
        let mut validate = Command::new("kubernetes-validate");
        let report = Outcome::of(validate.arg("--strict").arg(&file)).stdout;
        // The exit code would not do: a kind without a schema gives only a warning.
        let passed = report.matches(" passed for resource ").count();
        assert_eq!(passed, yaml.split("\n---\n").count(), "{report}");
    }
}
