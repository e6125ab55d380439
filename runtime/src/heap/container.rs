//! The memory limit of the process's control group. The system kills a process that passes it.

use std::fs;
use std::path::{Component, Path};
use std::sync::LazyLock;

/// What the process holds before any query has run.
const PROGRAM_BYTES: usize = 32 << 20;

/// The largest memory limit for a query. A third, since a store of clauses or atoms may take as
/// much again, and built-ins need room to work.
pub fn container_memory_limit() -> usize {
    static BYTES: LazyLock<Option<usize>> = LazyLock::new(|| group_limit(Path::new("/")));
    BYTES.map_or(usize::MAX, |bytes| bytes.saturating_sub(PROGRAM_BYTES) / 3)
}

/// The lowest limit of the process's groups and their ancestors, in the files under `root`.
fn group_limit(root: &Path) -> Option<usize> {
    let read = |path: &Path| fs::read(path).ok().map(|bytes| String::from_utf8_lossy(&bytes).into_owned());
    let (groups, mounts) = (read(&root.join("proc/self/cgroup"))?, read(&root.join("proc/self/mountinfo"))?);
    let lowest_in = |mount: Mount| {
        let group = groups.lines().find_map(|line| {
            let (controllers, path) = line.split_once(':')?.1.split_once(':')?;
            controllers.split(',').any(|name| name == mount.controller).then_some(path)
        })?;
        let group = Path::new(group).strip_prefix(&mount.top).ok()?;
        // A group outside the process's namespace is not under this mount.
        group.components().all(|part| part != Component::ParentDir).then_some(())?;
        let point = root.join(mount.point.trim_start_matches('/'));
        // No limit is `max` in version 2, and a vast number in version 1.
        let limit = |group: &Path| read(&point.join(group).join(mount.file))?.trim().parse().ok();
        group.ancestors().filter_map(limit).min()
    };
    mounts.lines().filter_map(Mount::parse).filter_map(lowest_in).min()
}

/// A mounted hierarchy of groups that may limit memory.
struct Mount {
    /// The group that appears at the mount point.
    top: String,
    point: String,
    /// Names the hierarchy in `/proc/self/cgroup`.
    controller: &'static str,
    file: &'static str,
}

impl Mount {
    fn parse(line: &str) -> Option<Mount> {
        let (place, kind) = line.split_once(" - ")?;
        let (controller, file) = match kind.split(' ').collect::<Vec<_>>()[..] {
            ["cgroup2", ..] => ("", "memory.max"),
            ["cgroup", _, options] if options.split(',').any(|name| name == "memory") => {
                ("memory", "memory.limit_in_bytes")
            }
            _ => return None,
        };
        let mut paths = place.split(' ').skip(3).map(|path| {
            path.replace("\\040", " ").replace("\\011", "\t").replace("\\012", "\n").replace("\\134", "\\")
        });
        Some(Mount { top: paths.next()?, point: paths.next()?, controller, file })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const UNIFIED: &str = "30 25 0:26 / /sys/fs/cgroup rw,nosuid shared:4 - cgroup2 cgroup2 rw,nsdelegate\n";

    fn limit(name: &str, groups: &str, mounts: &str, files: &[(&str, &str)]) -> Option<usize> {
        let root = std::env::temp_dir().join(format!("andiron-cgroup-{}-{name}", std::process::id()));
        let files = files.iter().map(|&(path, text)| (format!("sys/fs/cgroup/{path}"), text));
        for (path, text) in
            files.chain([("proc/self/cgroup".into(), groups), ("proc/self/mountinfo".into(), mounts)])
        {
            let path = root.join(path);
            fs::create_dir_all(path.parent().unwrap()).unwrap();
            fs::write(path, text).unwrap();
        }
        let limit = group_limit(&root);
        fs::remove_dir_all(root).unwrap();
        limit
    }

    #[test]
    fn the_lowest_limit_on_the_way_to_the_root_counts() {
        let files = [
            ("a/b:c/d/memory.max", "max\n"),
            ("a/b:c/memory.max", "7000\n"),
            ("a/memory.max", "5000\n"),
            ("other/memory.max", "1000\n"),
        ];
        assert_eq!(limit("nested", "0::/a/b:c/d\n", UNIFIED, &files), Some(5000));
        assert_eq!(limit("namespace", "0::/\n", UNIFIED, &[("memory.max", "3000\n")]), Some(3000));
    }

    #[test]
    fn version_one_is_found_among_other_hierarchies() {
        let groups = "5:cpu,cpuacct:/other\n4:hugetlb,memory:/pod/a b\\x2d/job\n0::/\n";
        let mounts = "22 1 8:1 / / rw - ext4 /dev/root rw\n\
            31 30 0:27 / /sys/fs/cgroup/cpu rw - cgroup cgroup rw,cpu,cpuacct\n\
            32 30 0:28 /pod/a\\040b\\134x2d /sys/fs/cgroup/memory ro master:9 - cgroup cgroup rw,hugetlb,memory\n\
            33 30 0:29 / /sys/fs/cgroup/unified rw - cgroup2 cgroup2 rw\n";
        let files = [
            ("memory/job/memory.limit_in_bytes", "9223372036854771712\n"),
            ("memory/memory.limit_in_bytes", "4096\n"),
            ("cpu/other/memory.limit_in_bytes", "1\n"),
        ];
        assert_eq!(limit("hybrid", groups, mounts, &files), Some(4096));
    }

    #[test]
    fn what_is_absent_foreign_or_garbled_is_no_limit() {
        assert_eq!(limit("unlimited", "0::/\n", UNIFIED, &[("memory.max", "max\n")]), None);
        assert_eq!(limit("foreign", "0::/../b\n", UNIFIED, &[("memory.max", "1\n")]), None);
        assert_eq!(limit("unmounted", "0::/\n", "", &[("memory.max", "1\n")]), None);
        assert_eq!(limit("garbled", "0\n:\n", "1 - cgroup2\n - \n", &[("memory.max", "1\n")]), None);
        assert_eq!(group_limit(Path::new("/nonexistent")), None);
    }
}
