//! MPE's access rules and access lists (ACDs), and the Unix permissions that stand for them. Nothing here does I/O.

use crate::error::*;
use crate::files::naming::wild_part;
use crate::text::upper;

const READ: u32 = 4;
const WRITE: u32 = 2;
const EXECUTE: u32 = 1;

/// What rules are for. That decides which modes there are, and what they give.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Level {
    File,
    Group,
    Account,
}

/// Unix's three classes of user. The value is the place of their bits in a mode.
#[derive(Clone, Copy, Debug, PartialEq)]
enum Class {
    Owner = 6,
    Group = 3,
    Others = 0,
}

impl Class {
    fn rights(self, mode: u32) -> u32 {
        mode >> self as u32 & 7
    }

    fn give(self, rights: u32, mode: u32) -> u32 {
        mode & !(7 << self as u32) | rights << self as u32
    }
}

/// The permissions that rules such as `(R,X:ANY;W:CR)` ask for.
///
/// ```text
/// rules = "(" [rule] {";" [rule]} ")"
/// rule  = mode {"," mode} ":" users {"," users}
/// ```
pub(crate) fn mode_of_rules(text: &[u8], level: Level) -> Result<u32> {
    let mut mode = if level == Level::File { 0 } else { 0o700 };
    for rule in entries(text)? {
        let (modes, users) = halves(&rule, "a rule such as R,W:AC")?;
        let mut rights = 0;
        for word in modes {
            rights |= match (word, level) {
                ("R", Level::File) => READ,
                ("X", Level::File) => EXECUTE,
                ("R" | "X", _) => READ | EXECUTE,
                ("W", Level::File | Level::Account) | ("S", Level::Group) => WRITE,
                ("W" | "A" | "L", _) | ("S", Level::Account) => 0,
                (_, Level::File) => return Err(BAD_RULE.with("R, L, A, W or X").with(word)),
                _ => return Err(BAD_RULE.with("R, L, A, W, X or S").with(word)),
            };
        }
        for word in users {
            mode |= rights
                * match word {
                    "CR" | "AL" | "GL" => 0o100,
                    "AC" | "GU" => 0o110,
                    "ANY" => 0o111,
                    _ => return Err(BAD_RULE.with("ANY, AC, GU, AL, GL or CR").with(word)),
                };
        }
    }
    Ok(mode)
}

/// The widest of MPE's kinds of user that has a right. `right` is a bit of the others' class.
pub(crate) fn who_has(right: u32, mode: u32, level: Level) -> &'static str {
    let (owner, group) = match level {
        Level::File => ("CR", "AC"),
        Level::Group => ("AL", "GU"),
        Level::Account => ("AL", "AC"),
    };
    let classes = [(Class::Others, "ANY"), (Class::Group, group), (Class::Owner, owner)];
    classes.into_iter().find(|(class, _)| class.rights(mode) & right != 0).map_or("", |(_, name)| name)
}

/// One entry of an access list: `$OWNER`, `$GROUP`, `$GROUP_MASK` or `user.account`, and its rights.
#[derive(Clone, Debug)]
pub(crate) struct Pair {
    who: String,
    rights: u32,
}

/// What ALTSEC does with pairs.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum PairEdit {
    /// They are the whole list.
    Replace,
    Set,
    Delete,
}

impl Pair {
    /// `pairs = "(" modes ":" users {";" modes ":" users} ")"`. Those to delete have no modes.
    pub(crate) fn parse_all(text: &[u8], edit: PairEdit) -> Result<Vec<Self>> {
        let mut pairs = Vec::new();
        for entry in entries(text)? {
            let entry = if edit == PairEdit::Delete { format!("NONE:{entry}") } else { entry };
            let (modes, users) = halves(&entry, "a pair such as R,W:@.SALES")?;
            let mut rights = 0;
            for word in modes {
                rights |= match word {
                    "R" | "RD" => READ,
                    "W" | "CD" | "DD" => WRITE,
                    "X" | "TD" => EXECUTE,
                    "A" | "L" | "NONE" | "RACD" => 0,
                    _ => return Err(BAD_RULE.with("R, W, A, L, X, NONE, RACD, CD, DD, RD or TD").with(word)),
                };
            }
            for who in users {
                let is_name = |part: &str| wild_part(part.as_bytes(), "name").is_ok();
                let is_user =
                    who.split_once('.').is_some_and(|(user, account)| is_name(user) && is_name(account));
                if !is_user && !matches!(who, "$OWNER" | "$GROUP" | "$GROUP_MASK") {
                    return Err(BAD_RULE.with("USER.ACCOUNT, @.ACCOUNT, @.@, $OWNER or $GROUP").with(who));
                }
                pairs.push(Self { who: who.into(), rights });
            }
        }
        if pairs.is_empty() { Err(BAD_RULE.with("at least one pair").with(upper(text))) } else { Ok(pairs) }
    }

    /// None for a user or account that Unix permissions cannot tell from the rest.
    fn class(&self, account: &str) -> Option<Class> {
        match self.who.as_str() {
            "$OWNER" => Some(Class::Owner),
            "$GROUP" => Some(Class::Group),
            "@.@" => Some(Class::Others),
            who => (who.strip_prefix("@.") == Some(account)).then_some(Class::Group),
        }
    }
}

/// The mode that pairs make of a file's present one, and the users whose grants it cannot express.
/// `account` is the file's own.
pub(super) fn mode_of_pairs<'a>(
    pairs: &'a [Pair],
    edit: PairEdit,
    present: u32,
    (name, account): (&str, &str),
) -> Result<(u32, Vec<&'a str>)> {
    let given = |class| {
        let of_class = pairs.iter().filter(|pair| pair.class(account) == Some(class));
        of_class.map(|pair| pair.rights).reduce(|all, rights| all | rights)
    };
    let rights = |class: Class, without_pair: u32| match (edit, given(class)) {
        (PairEdit::Set | PairEdit::Delete, None) => class.rights(present),
        (PairEdit::Delete, _) | (PairEdit::Replace, None) => without_pair,
        (_, Some(rights)) => rights,
    };
    // The owner needs no pair, and a user with none comes under the next wider one.
    let others = rights(Class::Others, 0);
    let mode =
        Class::Owner.give(rights(Class::Owner, 7), Class::Group.give(rights(Class::Group, others), others));
    if edit == PairEdit::Delete {
        return Ok((mode, Vec::new()));
    }
    let (masks, named): (Vec<_>, Vec<_>) =
        pairs.iter().filter(|pair| pair.class(account).is_none()).partition(|pair| pair.who == "$GROUP_MASK");
    let mode = masks
        .iter()
        .fold(mode, |mode, mask| Class::Group.give(Class::Group.rights(mode) & mask.rights, mode));
    let matters = READ | WRITE | Class::Owner.rights(present);
    for pair in &named {
        let is_member = pair.who.split_once('.').is_some_and(|(_, theirs)| theirs == account);
        let class = if is_member { Class::Group } else { Class::Others };
        if class.rights(mode) & matters & !pair.rights != 0 {
            return Err(DENIAL_IMPOSSIBLE.with(&pair.who).with(name));
        }
    }
    Ok((mode, named.iter().filter(|pair| pair.rights != 0).map(|pair| pair.who.as_str()).collect()))
}

/// What stands between the semicolons of a list in parentheses, upshifted.
fn entries(text: &[u8]) -> Result<Vec<String>> {
    let text = upper(text.trim_ascii());
    let inner = text.strip_prefix('(').and_then(|rest| rest.strip_suffix(')'));
    let inner = inner.ok_or_else(|| BAD_RULE.with("a list in parentheses").with(&text))?;
    Ok(inner.split(';').map(str::trim).filter(|entry| !entry.is_empty()).map(str::to_owned).collect())
}

/// The words before an entry's colon, and those after it.
fn halves<'a>(entry: &'a str, wanted: &str) -> Result<(Vec<&'a str>, Vec<&'a str>)> {
    let (modes, users) = entry.split_once(':').ok_or_else(|| BAD_RULE.with(wanted).with(entry))?;
    let words = |half: &'a str| half.split(',').map(str::trim).collect();
    Ok((words(modes), words(users)))
}

#[cfg(test)]
mod tests {
    use super::*;

    fn edited(text: &str, edit: PairEdit, present: u32) -> Result<u32> {
        mode_of_pairs(&Pair::parse_all(text.as_bytes(), edit)?, edit, present, ("F", "DEV"))
            .map(|(mode, _)| mode)
    }

    #[test]
    fn rules_give_each_class_its_rights() {
        let mode = |text: &str, level| mode_of_rules(text.as_bytes(), level).unwrap();
        assert_eq!(mode("(r : any; w,a , l:cr;;x:ac)", Level::File), 0o754);
        assert_eq!(mode("(A,L:ANY)", Level::File), 0);
        assert_eq!(mode("(R,X:ANY;A,W,L,S:AL,GU)", Level::Group), 0o775);
        assert_eq!(mode("(R,W:GU)", Level::Group), 0o750);
        assert_eq!(mode("(R,W:AC)", Level::Account), 0o770);
        for bad in ["R:ANY", "(R)", "(S:ANY)", "(R:ALL)", "(R,:ANY)", "(R:ANY"] {
            assert!(mode_of_rules(bad.as_bytes(), Level::File).is_err(), "{bad}");
        }
    }

    #[test]
    fn a_class_without_a_pair_comes_under_the_next_wider_one() {
        assert_eq!(edited("(R:@.@)", PairEdit::Replace, 0o600), Ok(0o744));
        assert_eq!(edited("(R:$OWNER,@.@;NONE:@.DEV)", PairEdit::Replace, 0o666), Ok(0o404));
        assert_eq!(edited("(R,W:$GROUP;R:$GROUP_MASK)", PairEdit::Set, 0o604), Ok(0o644));
        assert_eq!(edited("(@.DEV;AL.DEV)", PairEdit::Delete, 0o664), Ok(0o644));
    }

    #[test]
    fn a_denial_fails_only_if_the_class_has_the_right() {
        assert!(edited("(NONE:AL.DEV)", PairEdit::Set, 0o640).unwrap_err().is(DENIAL_IMPOSSIBLE));
        assert_eq!(edited("(NONE:@.SALES)", PairEdit::Set, 0o640), Ok(0o640));
        assert!(edited("(R,W:@.@;R:AL.SALES)", PairEdit::Replace, 0o600).is_err());
    }
}
