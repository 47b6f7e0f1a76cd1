//! deploy/slurm-array.sh, in the environment that Slurm gives a task.

use crate::support::{Outcome, Sandbox, checkout};
use std::path::Path;
use std::process::Command;

#[test]
fn the_parts_of_an_array_concatenate_in_name_order() {
    let (sandbox, spec, shards) = (Sandbox::new(), "--samples 50 --seed 6", 11);
    let binaries = Path::new(env!("CARGO_BIN_EXE_idealctl")).parent().unwrap();
    let path = format!("{}:{}", binaries.display(), std::env::var("PATH").unwrap());
    for task in 0..shards {
        let mut script = Command::new(checkout("deploy/slurm-array.sh"));
        script
            .args(format!("{shards} parts {spec}").split(' '))
            .envs([("SLURM_ARRAY_TASK_ID", &task.to_string()), ("PATH", &path)])
            .current_dir(sandbox.path(""));
        Outcome::of(&mut script).success();
    }
    let mut cat = Command::new("sh");
    cat.args(["-c", "cat parts/part-*.jsonl"]);
    let whole = Outcome::of(cat.current_dir(sandbox.path(""))).success();
    assert!(whole == sandbox.stdout(&format!("sample {spec}")));
}
