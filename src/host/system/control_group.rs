//! The memory limit that Linux control groups put on this process.

use std::path::Path;

/// The least limit of this process's group and of those above it, in either version of the
/// hierarchy. `read` gives the text of a file.
pub fn memory_limit(read: impl Fn(&Path) -> Option<String>) -> Option<u64> {
    let groups = read("/proc/self/cgroup".as_ref())?;
    let mounts = read("/proc/self/mountinfo".as_ref())?;
    let has_memory = |list: &str| list.split(',').any(|name| name == "memory");
    let limit_under = |mount: &str| {
        let (place, kind) = mount.split_once(" - ")?;
        let [top, folder] = [3, 4].map(|field| place.split(' ').nth(field).map(Path::new));
        let (file, unified) = match kind.split(' ').collect::<Vec<_>>()[..] {
            ["cgroup2", ..] => ("memory.max", true),
            ["cgroup", _, controllers] if has_memory(controllers) => {
                ("memory.limit_in_bytes", false)
            }
            _ => return None,
        };
        let group = groups.lines().find_map(|line| {
            let (controllers, group) = line.split_once(':')?.1.split_once(':')?;
            (if unified {
                controllers.is_empty()
            } else {
                has_memory(controllers)
            })
            .then_some(group)
        })?;
        // A container may be shown its own group alone, under a name from outside.
        let group = Path::new(group).strip_prefix(top?).unwrap_or("".as_ref());
        group
            .ancestors()
            .filter_map(|group| read(&folder?.join(group).join(file))?.trim().parse().ok())
            .min()
    };
    mounts.lines().filter_map(limit_under).min()
}

#[cfg(test)]
mod tests {
    use super::*;

    fn limit(groups: &str, mounts: &str, files: &[(&str, &str)]) -> Option<u64> {
        let files = [
            files,
            &[
                ("/proc/self/cgroup", groups),
                ("/proc/self/mountinfo", mounts),
            ],
        ]
        .concat();
        memory_limit(|path| {
            Some(
                files
                    .iter()
                    .find(|file| Path::new(file.0) == path)?
                    .1
                    .to_string(),
            )
        })
    }

    #[test]
    fn a_nested_group_has_the_least_limit_above_it() {
        let mounts =
            "29 23 0:26 / /sys/fs/cgroup rw,nosuid shared:4 - cgroup2 cgroup2 rw,nsdelegate\n";
        let files = [
            ("/sys/fs/cgroup/a/memory.max", "9000\n"),
            ("/sys/fs/cgroup/a/b/memory.max", "5000\n"),
            ("/sys/fs/cgroup/a/b/c/memory.max", "max\n"),
            ("/sys/fs/cgroup/other/memory.max", "1\n"),
        ];
        assert_eq!(limit("0::/a/b/c\n", mounts, &files), Some(5000));
        assert_eq!(limit("0::/\n", mounts, &files), None);
    }

    #[test]
    fn the_first_version_is_read_on_a_host_and_in_a_container() {
        let groups = "5:cpu,cpuacct:/x\n4:memory:/jobs/7\n0::/\n";
        let mounts = |top: &str| {
            format!(
                "30 25 0:27 / /cg/cpu rw - cgroup cgroup rw,cpu\n31 25 0:28 {top} /cg/mem rw - cgroup cgroup rw,memory\n"
            )
        };
        let files = [
            ("/cg/mem/memory.limit_in_bytes", "800\n"),
            ("/cg/mem/jobs/7/memory.limit_in_bytes", "300\n"),
        ];
        assert_eq!(limit(groups, &mounts("/"), &files), Some(300));
        assert_eq!(limit(groups, &mounts("/jobs/7"), &files), Some(800));
    }
}
