//! What `modify` can read, change and write back.

use super::{
    Assignment, Assignments, Checked, Entry, Input, Refusal, Register, Row, Selection, Setting,
    Value,
};
use crate::value::{Message, ValueError};

/// One register, for `modify` with a closure that returns `V`.
///
/// | The register | The closure takes | `V` |
/// |---|---|---|
/// | A [`Register`] | Its value | What `write` takes |
/// | An [`Entry`] | A [`Reading`](super::Reading) | `Result<Setting, ValueError>` |
#[diagnostic::on_unimplemented(
    message = "`{Self}` cannot be modified to a `{V}`",
    note = "`modify` takes one register, and a closure that returns its new value"
)]
pub trait Modifiable<V>: Selection + Copy + Send + Sync {
    /// What is written back.
    type Assignment: Assignments;

    /// Fails the build of a function that names it, unless the register may be modified.
    #[doc(hidden)]
    const AT_BUILD_TIME: () = ();

    /// Makes the checks that the compiler could not make.
    #[doc(hidden)]
    fn check_modifiable(self) -> Result<(), Refusal> {
        Ok(())
    }

    #[doc(hidden)]
    fn assign(self, value: V) -> Result<Self::Assignment, ValueError>;
}

impl<R: Row, V: Input<<R::Value as Value>::Written>> Modifiable<V> for Register<R> {
    type Assignment = Assignment<R>;

    // Generated code that users have committed says this in its descriptor alone, not in a type.
    const AT_BUILD_TIME: () = if R::DESCRIPTOR.retry {
        Checked::<R, V>::AT_BUILD_TIME
    } else {
        Message::new()
            .text("a write to `")
            .text(R::DESCRIPTOR.name)
            .text("` acts, so `modify` could repeat a command: `write` the whole value")
            .fail_build()
    };

    fn assign(self, value: V) -> Result<Assignment<R>, ValueError> {
        let assignment = self.set(value);
        assignment.check().map(|()| assignment)
    }
}

impl Modifiable<Result<Setting, ValueError>> for Entry {
    type Assignment = Setting;

    fn check_modifiable(self) -> Result<(), Refusal> {
        let row = self.descriptor();
        if !row.access.is_readable() {
            Err(Refusal::NotReadable)
        } else if !row.access.is_writable() {
            Err(Refusal::NotWritable)
        } else if !row.retry {
            Err(Refusal::WriteActs)
        } else {
            Ok(())
        }
    }

    fn assign(self, setting: Result<Setting, ValueError>) -> Result<Setting, ValueError> {
        setting
    }
}
