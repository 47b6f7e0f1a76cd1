//! Docker in place of a Kubernetes node: it starts pods as their specs say, and probes them.

use super::docker::{clean_up, docker, unique_name};
use super::image::Image;
use crate::support::{Outcome, Sandbox};
use serde_json::Value;
use std::fs::{self, Permissions};
use std::os::unix::fs::PermissionsExt;
use std::process::Command;
use std::sync::Arc;

/// A network with no way out, and the Secrets and ConfigMaps that pods on it may mount.
pub struct Cluster {
    network: String,
    image: Arc<Image>,
    files: Sandbox,
}

impl Cluster {
    pub fn new() -> Self {
        let image = Image::shared();
        let network = unique_name();
        docker(&["network", "create", "--internal", &network]);
        let files = Sandbox::new();
        Self {
            network,
            image,
            files,
        }
    }

    /// Adds a key to a Secret or a ConfigMap.
    pub fn store(&self, object: &str, key: &str, text: &str) {
        let folder = self.files.path(object);
        fs::create_dir_all(&folder).unwrap();
        fs::write(folder.join(key), text).unwrap();
        // Pods run as another user.
        fs::set_permissions(folder.join(key), Permissions::from_mode(0o644)).unwrap();
        fs::set_permissions(folder, Permissions::from_mode(0o755)).unwrap();
    }

    /// Starts a pod that others find under `name`.
    pub fn start(&self, name: &str, spec: &Value) -> Pod<'_> {
        let mut arguments = vec![
            "create".to_owned(),
            format!("--hostname={name}"),
            format!("--network={}", self.network),
            // As in Kubernetes, a short name resolves through a search domain.
            format!("--network-alias={name}.svc.test"),
            "--dns-search=svc.test".to_owned(),
            // The name of a pod that is down must not go on to the host's resolver.
            "--dns=127.0.0.1".to_owned(),
        ];
        let container = &spec["containers"][0];
        arguments.extend(restrictions(spec));
        arguments.extend(items(&container["volumeMounts"]).map(|mount| self.mount(spec, mount)));
        arguments.push(self.image.tag.clone());
        arguments.extend(items(&container["args"]).map(|word| text(word).to_owned()));
        let pod = Pod {
            id: docker(&arguments.iter().map(String::as_str).collect::<Vec<_>>()),
            name: name.to_owned(),
            container: container.clone(),
            cluster: self,
        };
        pod.docker("start");
        pod
    }

    fn mount(&self, spec: &Value, mount: &Value) -> String {
        let volume = items(&spec["volumes"]).find(|volume| volume["name"] == mount["name"]);
        let object = volume.and_then(|volume| {
            let secret = volume["secret"]["secretName"].as_str();
            secret.or(volume["configMap"]["name"].as_str())
        });
        let target = text(&mount["mountPath"]);
        match object.map(|name| self.files.path(name)) {
            Some(from) => format!("--mount=type=bind,ro,src={},dst={target}", from.display()),
            None => format!("--mount=type=volume,dst={target}"),
        }
    }
}

impl Drop for Cluster {
    fn drop(&mut self) {
        clean_up(&["network", "rm", &self.network]);
    }
}

/// A pod's user, privileges and limits, as flags of `docker create`.
fn restrictions(spec: &Value) -> Vec<String> {
    let (owner, container) = (&spec["securityContext"], &spec["containers"][0]);
    let (security, limits) = (
        &container["securityContext"],
        &container["resources"]["limits"],
    );
    let mut flags = vec![
        format!("--user={}:{}", owner["runAsUser"], owner["runAsGroup"]),
        format!("--read-only={}", security["readOnlyRootFilesystem"]),
        format!("--cap-drop={}", text(&security["capabilities"]["drop"][0])),
        format!("--memory={}B", text(&limits["memory"])),
    ];
    if security["allowPrivilegeEscalation"] == false {
        flags.push("--security-opt=no-new-privileges".to_owned());
    }
    flags.extend(limits["cpu"].as_str().map(|cpus| format!("--cpus={cpus}")));
    if let Some(seconds) = spec["terminationGracePeriodSeconds"].as_u64() {
        flags.push(format!("--stop-timeout={seconds}"));
    }
    flags
}

fn items(list: &Value) -> impl Iterator<Item = &Value> {
    list.as_array().unwrap().iter()
}

fn text(value: &Value) -> &str {
    value.as_str().unwrap()
}

/// A container that stands for a pod. It is removed, with its volume, when dropped.
pub struct Pod<'a> {
    pub name: String,
    id: String,
    container: Value,
    cluster: &'a Cluster,
}

impl Pod<'_> {
    /// Runs a Docker command, such as `kill`, on this pod.
    #[track_caller]
    pub fn docker(&self, verb: &str) -> String {
        docker(&[verb, &self.id])
    }

    pub fn cut_off(&self) {
        docker(&["network", "disconnect", &self.cluster.network, &self.id]);
    }

    pub fn reconnect(&self) {
        docker(&["network", "connect", &self.cluster.network, &self.id]);
    }

    pub fn read(&self, path: &str) -> Vec<u8> {
        let copy = self.cluster.files.path(unique_name());
        docker(&["cp", &format!("{}:{path}", self.id), copy.to_str().unwrap()]);
        fs::read(copy).unwrap()
    }

    /// The pod's IP address, with the port of this name.
    pub fn address(&self, port: &str) -> String {
        let format = "--format={{range .NetworkSettings.Networks}}{{.IPAddress}}{{end}}";
        let host = docker(&["inspect", format, &self.id]);
        assert!(!host.is_empty(), "{} is not running", self.name);
        let port = items(&self.container["ports"]).find(|found| found["name"] == port);
        format!("{host}:{}", port.unwrap()["containerPort"])
    }

    /// Whether every probe in the spec passes. Like the kubelet, it trusts any certificate.
    pub fn passes_probes(&self) -> bool {
        ["startupProbe", "readinessProbe", "livenessProbe"]
            .iter()
            .filter_map(|probe| self.container[probe].get("httpGet"))
            .all(|get| {
                let scheme = get["scheme"].as_str().unwrap_or("HTTP");
                let (address, path) = (self.address(text(&get["port"])), text(&get["path"]));
                curl(&["--insecure", &format!("{scheme}://{address}{path}")]).code == Some(0)
            })
    }
}

impl Drop for Pod<'_> {
    fn drop(&mut self) {
        if std::thread::panicking()
            && let Ok(logs) = Command::new("docker").args(["logs", &self.id]).output()
        {
            eprintln!("{}:\n{}", self.name, Outcome::from(logs).stderr);
        }
        clean_up(&["rm", "--force", "--volumes", &self.id]);
    }
}

pub fn curl(arguments: &[&str]) -> Outcome {
    let mut curl = Command::new("curl");
    curl.args(["-sS", "--fail", "--noproxy", "*", "--max-time", "10"]);
    Outcome::of(curl.args(arguments))
}
