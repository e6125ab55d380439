//! Files, directories and their names.

use super::{Builtin, EFFECT, RAISES, SENSITIVE_RAISES};
use crate::error::{Outcome, Signal};
use crate::machine::Machine;
use crate::term::{Atom, Cell, Functor};
use std::hash::{BuildHasher, RandomState};
use std::path::{Component, Path, PathBuf};
use std::time::UNIX_EPOCH;
use std::{env, fs, io};

#[rustfmt::skip]
pub const BUILTINS: &[Builtin] = &[
    Builtin::new("exists_file", 1, EFFECT, "A regular file has this name.", |machine, terms| Ok(Path::new(&expect_path(machine, terms[0])?).is_file())).outside(),
    Builtin::new("exists_directory", 1, EFFECT, "A directory has this name.", |machine, terms| Ok(Path::new(&expect_path(machine, terms[0])?).is_dir())).outside(),
    Builtin::new("access_file", 2, EFFECT, "A file allows `read`, `write`, `append`, `execute`, `exist` or `none`.", access_file).outside(),
    Builtin::new("delete_file", 1, EFFECT, "Removes a file.", |machine, terms| on_path(machine, terms[0], "delete", "file", fs::remove_file).map(|()| true)).outside(),
    Builtin::new("rename_file", 2, EFFECT, "Gives a file a new name.", rename_file).outside(),
    Builtin::new("copy_file", 2, EFFECT, "Copies a file to a new name, or into a directory.", copy_file).outside(),
    Builtin::new("make_directory", 1, EFFECT, "Makes a directory.", |machine, terms| on_path(machine, terms[0], "create", "directory", fs::create_dir).map(|()| true)).outside(),
    Builtin::new("make_directory_path", 1, EFFECT, "Makes a directory, and those above it that are missing.", |machine, terms| on_path(machine, terms[0], "create", "directory", fs::create_dir_all).map(|()| true)).outside(),
    Builtin::new("delete_directory", 1, EFFECT, "Removes an empty directory.", |machine, terms| on_path(machine, terms[0], "delete", "directory", fs::remove_dir).map(|()| true)).outside(),
    Builtin::new("directory_files", 2, EFFECT, "The names in a directory, sorted, with `.` and `..`.", directory_files).outside(),
    Builtin::new("size_file", 2, EFFECT, "The length of a file in bytes.", size_file).outside(),
    Builtin::new("time_file", 2, EFFECT, "When a file was last changed, as `get_time/1` counts.", time_file).outside(),
    Builtin::new("working_directory", 2, EFFECT, "Gives the working directory, and changes to a new one.", working_directory).outside(),
    Builtin::new("tmp_file", 2, EFFECT, "A new name for a temporary file, built around a base.", tmp_file).outside(),
    Builtin::new("absolute_file_name", 2, EFFECT, "A path from the root, without `.` and `..`.", absolute_file_name).outside(),
    Builtin::new("is_absolute_file_name", 1, RAISES, "The path starts at the root.", |machine, terms| Ok(expect_path(machine, terms[0])?.starts_with('/'))),
    Builtin::new("file_base_name", 2, RAISES, "The last part of a path.", |machine, terms| part_of_path(machine, terms, |parts| parts.1)),
    Builtin::new("file_directory_name", 2, RAISES, "All but the last part of a path.", |machine, terms| part_of_path(machine, terms, |parts| parts.0)),
    Builtin::new("file_name_extension", 3, SENSITIVE_RAISES, "A base and an extension make a file name.", file_name_extension),
    Builtin::new("directory_file_path", 3, SENSITIVE_RAISES, "A directory and a file name make a path.", directory_file_path),
];

/// A text, or segments joined as in `data/2024/sales`.
pub(super) fn expect_path(machine: &Machine, term: Cell) -> Result<String, Signal> {
    /// More than any path has; it ends the walk over a cyclic term.
    const MOST_SEGMENTS: usize = 4096;
    let (mut rest, mut segments) = (machine.resolve(term), Vec::new());
    while rest.has_functor(Functor::INDICATOR) && segments.len() < MOST_SEGMENTS {
        segments.push(machine.argument(rest, 1));
        rest = machine.argument(rest, 0);
    }
    let mut path = machine.text_of(rest)?.into_owned();
    for &segment in segments.iter().rev() {
        let name = machine.text_of(segment)?;
        machine.reserve_text(path.len() + name.len())?;
        path.extend(["/", &name]);
    }
    Ok(path)
}

fn on_path<T>(
    machine: &Machine,
    term: Cell,
    action: &str,
    kind: &str,
    work: impl FnOnce(String) -> io::Result<T>,
) -> Result<T, Signal> {
    work(expect_path(machine, term)?).map_err(|error| machine.file_error(action, kind, term, &error))
}

fn allows(path: &str, mode: libc::c_int) -> bool {
    // SAFETY: the pointer is to a C string that outlives the call.
    std::ffi::CString::new(path).is_ok_and(|path| unsafe { libc::access(path.as_ptr(), mode) } == 0)
}

fn access_file(machine: &mut Machine, terms: &[Cell]) -> Outcome {
    let path = expect_path(machine, terms[0])?;
    Ok(match machine.name(machine.expect_atom(terms[1])?) {
        "none" => true,
        "exist" => allows(&path, libc::F_OK),
        "read" => allows(&path, libc::R_OK),
        "execute" | "search" => allows(&path, libc::X_OK),
        "write" | "append" if allows(&path, libc::F_OK) => allows(&path, libc::W_OK),
        "write" | "append" => allows(split_path(&path).0, libc::W_OK),
        _ => return Err(machine.domain_error("io_mode", terms[1])),
    })
}

fn rename_file(machine: &mut Machine, terms: &[Cell]) -> Outcome {
    let target = expect_path(machine, terms[1])?;
    on_path(machine, terms[0], "rename", "file", |source| fs::rename(source, target)).map(|()| true)
}

fn copy_file(machine: &mut Machine, terms: &[Cell]) -> Outcome {
    let mut target = PathBuf::from(expect_path(machine, terms[1])?);
    on_path(machine, terms[0], "copy", "file", |source| {
        if target.is_dir() {
            target.push(split_path(&source).1);
        }
        // Copying a file onto itself would empty it.
        if target.canonicalize().ok() == Some(fs::canonicalize(&source)?) {
            return Err(io::Error::other("the two names are of one file"));
        }
        fs::copy(source, target).map(|_| true)
    })
}

fn directory_files(machine: &mut Machine, terms: &[Cell]) -> Outcome {
    let mut names: Vec<String> = on_path(machine, terms[0], "read", "file", |path| {
        fs::read_dir(path)?.map(|entry| Ok(entry?.file_name().to_string_lossy().into_owned())).collect()
    })?;
    names.extend([".".into(), "..".into()]);
    names.sort();
    Ok(machine.unify(terms[1], machine.partial_list(names.iter().map(|name| machine.atom(name)), Cell::NIL)))
}

fn size_file(machine: &mut Machine, terms: &[Cell]) -> Outcome {
    let size = on_path(machine, terms[0], "size", "file", fs::metadata)?.len();
    Ok(machine.unify(terms[1], machine.integer(size as i64)))
}

fn time_file(machine: &mut Machine, terms: &[Cell]) -> Outcome {
    let time = on_path(machine, terms[0], "time", "file", |path| fs::metadata(path)?.modified())?;
    Ok(machine
        .unify(terms[1], machine.float(time.duration_since(UNIX_EPOCH).unwrap_or_default().as_secs_f64())))
}

fn working_directory(machine: &mut Machine, terms: &[Cell]) -> Outcome {
    let old = on_path(machine, Atom::DOT.cell(), "read", "directory", |_| env::current_dir())?;
    let old = machine.atom(&old.join("").to_string_lossy());
    if !machine.unify(terms[0], old) {
        return Ok(false);
    }
    let change = |path: String| if path.is_empty() { Ok(()) } else { env::set_current_dir(path) };
    on_path(machine, machine.resolve(terms[1]), "enter", "directory", change).map(|()| true)
}

fn tmp_file(machine: &mut Machine, terms: &[Cell]) -> Outcome {
    let base = machine.text_of(terms[0])?.replace('/', "_");
    // Others can write to that directory, so the name must be hard to guess.
    let path = env::temp_dir().join(format!("andiron_{base}_{:016x}", RandomState::new().hash_one(&base)));
    Ok(machine.unify(terms[1], machine.atom(&path.to_string_lossy())))
}

fn absolute_file_name(machine: &mut Machine, terms: &[Cell]) -> Outcome {
    let path = on_path(machine, terms[0], "read", "file", |given| {
        let mut path = if given.starts_with('/') { PathBuf::new() } else { env::current_dir()? };
        for component in Path::new(&given).components() {
            match component {
                Component::CurDir => {}
                Component::ParentDir => drop(path.pop()),
                other => path.push(other),
            }
        }
        Ok(if given.ends_with('/') { path.join("") } else { path })
    })?;
    Ok(machine.unify(terms[1], machine.atom(&path.to_string_lossy())))
}

/// The directory and the last part.
fn split_path(path: &str) -> (&str, &str) {
    match path.trim_end_matches('/').rsplit_once('/') {
        Some((directory, base)) if directory.bytes().all(|byte| byte == b'/') => ("/", base),
        Some((directory, base)) => (directory.trim_end_matches('/'), base),
        None if path.starts_with('/') => ("/", "/"),
        None => (".", path.trim_end_matches('/')),
    }
}

fn part_of_path(
    machine: &mut Machine,
    terms: &[Cell],
    choose: for<'a> fn((&'a str, &'a str)) -> &'a str,
) -> Outcome {
    let path = expect_path(machine, terms[0])?;
    Ok(machine.unify(terms[1], machine.atom(choose(split_path(&path)))))
}

fn file_name_extension(machine: &mut Machine, terms: &[Cell]) -> Outcome {
    let dotted = |term| -> Result<String, Signal> {
        let extension = machine.text_of(term)?.into_owned();
        Ok(if extension.is_empty() || extension.starts_with('.') {
            extension
        } else {
            format!(".{extension}")
        })
    };
    if terms[2].is_variable() {
        let (base, extension) = (expect_path(machine, terms[0])?, dotted(terms[1])?);
        let name = if base.ends_with(&extension) { base } else { base + &extension };
        return Ok(machine.unify(terms[2], machine.atom(&name)));
    }
    let name = expect_path(machine, terms[2])?;
    let (base, extension) =
        name.rsplit_once('.').filter(|parts| !parts.1.contains('/')).unwrap_or((&name, ""));
    if terms[1].is_variable() {
        return Ok(
            machine.unify(terms[0], machine.atom(base)) && machine.unify(terms[1], machine.atom(extension))
        );
    }
    Ok(match name.strip_suffix(&dotted(terms[1])?) {
        Some(base) if base.len() < name.len() || extension.is_empty() => {
            machine.unify(terms[0], machine.atom(base))
        }
        _ => false,
    })
}

fn directory_file_path(machine: &mut Machine, terms: &[Cell]) -> Outcome {
    if !terms[0].is_variable() && !terms[1].is_variable() {
        let (directory, file) = (expect_path(machine, terms[0])?, expect_path(machine, terms[1])?);
        let path = if directory == "." { file.into() } else { Path::new(&directory).join(file) };
        return Ok(machine.unify(terms[2], machine.atom(&path.to_string_lossy())));
    }
    let path = expect_path(machine, terms[2])?;
    if terms[0].is_variable() {
        let (directory, file) = split_path(&path);
        return Ok(
            machine.unify(terms[0], machine.atom(directory)) && machine.unify(terms[1], machine.atom(file))
        );
    }
    let file = Path::new(&path).strip_prefix(expect_path(machine, terms[0])?);
    Ok(file.is_ok_and(|file| machine.unify(terms[1], machine.atom(&file.to_string_lossy()))))
}
