//! The node's name, and those of its topics, by ROS 2's rules.

use handhold::Error;

/// Every topic, before remapping.
pub mod topic {
    pub const JOY: &str = "joy";
    pub const TARGETS: [&str; 2] = ["~/target/left_hand", "~/target/right_hand"];
    pub const STEPS: [&str; 2] = ["~/step/left_foot", "~/step/right_foot"];
    pub const WALK_GOAL: &str = "~/walk/goal";
    pub const WALK_STOP: &str = "~/walk/stop";
    pub const MEASURED_JOINTS: &str = "joint_states";
    pub const MEASURED_BASE: &str = "base_pose";
    pub const POINTS: &str = "points";
    pub const TF: &str = "/tf";
    pub const TF_STATIC: &str = "/tf_static";
    pub const JOINTS: &str = "~/desired/joint_states";
    pub const BASE: &str = "~/desired/base_pose";
    pub const HANDS: [&str; 2] = ["~/desired/left_hand", "~/desired/right_hand"];
    pub const COM: &str = "~/desired/com";
    pub const REGION: &str = "~/region";
    pub const MARGIN: &str = "~/margin";
    pub const STATUS: &str = "~/status";

    #[rustfmt::skip]
    pub(super) const ALL: [&str; 20] = [
        JOY, TARGETS[0], TARGETS[1], MEASURED_JOINTS, MEASURED_BASE, POINTS, TF, TF_STATIC,
        STEPS[0], STEPS[1], WALK_GOAL, WALK_STOP,
        JOINTS, BASE, HANDS[0], HANDS[1], COM, REGION, MARGIN, STATUS,
    ];
}

/// DDS allows 255 characters, of which ROS keeps 8 for its prefixes.
const LONGEST: usize = 247;

/// The node's name and namespace, and where its topics are remapped to.
#[derive(Clone, Debug)]
pub struct Names {
    pub(crate) node: String,
    /// `/`, or absolute with no slash at its end.
    pub(crate) namespace: String,
    /// Full names, from and to.
    remaps: Vec<(String, String)>,
}

fn is_token(token: &str) -> bool {
    token.starts_with(|letter: char| !letter.is_ascii_digit())
        && token.chars().all(|letter| letter.is_ascii_alphanumeric() || letter == '_')
}

fn check_full(name: &str) -> Result<(), String> {
    if name.len() > LONGEST {
        Err(format!("a name may have {LONGEST} characters at most"))
    } else if name.strip_prefix('/').is_some_and(|rest| rest.split('/').all(is_token)) {
        Ok(())
    } else {
        Err(format!("`{name}` must be words of letters, digits and `_`, each after one `/` and none led by a digit"))
    }
}

impl Names {
    /// Applies rules of the form `FROM:=TO`. `__node` and `__ns` stand for the node's name and namespace. Of two
    /// rules for one name, the first counts.
    pub fn new(rules: &[String]) -> Result<Self, Error> {
        let fault = |cause: String| Error::at("--remap", cause);
        let split = rules.iter().map(|rule| rule.split_once(":=").ok_or(format!("`{rule}` is not FROM:=TO")));
        let rules: Vec<(&str, &str)> = split.collect::<Result<_, _>>().map_err(fault)?;
        let given = |keys: &[&str]| rules.iter().find(|(from, _)| keys.contains(from)).map(|&(_, to)| to);
        let (node, namespace) = (given(&["__node", "__name"]).unwrap_or("handhold"), given(&["__ns"]).unwrap_or("/"));
        if !is_token(node) {
            return Err(fault(format!("the node's name `{node}` must be one word of letters, digits and `_`")));
        }
        if namespace != "/" {
            check_full(namespace).map_err(fault)?;
        }
        let mut names = Self { node: node.into(), namespace: namespace.into(), remaps: Vec::new() };
        let known = topic::ALL.map(|topic| names.expand(topic));
        for (from, to) in rules.iter().filter(|(from, _)| !["__node", "__name", "__ns"].contains(from)) {
            let remap = (names.expand(from), names.expand(to));
            // ROS ignores a rule that matches nothing. Here that could leave a robot on another's joystick.
            if !known.contains(&remap.0) {
                return Err(Error::unknown("topic", from, topic::ALL).under("--remap"));
            }
            names.remaps.push(remap);
        }
        let full = topic::ALL.map(|topic| names.resolve(topic));
        for (index, name) in full.iter().enumerate() {
            check_full(name).map_err(fault)?;
            if let Some(other) = full[..index].iter().position(|other| other == name) {
                return Err(fault(format!("`{}` and `{}` are both `{name}`", topic::ALL[other], topic::ALL[index])));
            }
        }
        Ok(names)
    }

    fn expand(&self, name: &str) -> String {
        let namespace = self.namespace.trim_end_matches('/');
        match name.strip_prefix('~') {
            Some(rest) if rest.is_empty() || rest.starts_with('/') => format!("{namespace}/{}{rest}", self.node),
            _ if name.starts_with('/') => name.to_owned(),
            _ => format!("{namespace}/{name}"),
        }
    }

    /// A name in full, after remapping. `~` is the node's own.
    pub fn resolve(&self, name: &str) -> String {
        let full = self.expand(name);
        self.remaps.iter().find(|(from, _)| *from == full).map_or(full, |(_, to)| to.clone())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn names(rules: &[&str]) -> Result<Names, Error> {
        Names::new(&rules.iter().map(|&rule| rule.into()).collect::<Vec<_>>())
    }

    #[test]
    fn names_expand_as_in_the_design_article() {
        let expanded = |rules| ["ping", "/ping", "~", "~/ping"].map(|name| names(rules).unwrap().resolve(name));
        assert_eq!(expanded(&["__node:=my_node"]), ["/ping", "/ping", "/my_node", "/my_node/ping"]);
        assert_eq!(
            expanded(&["__node:=my_node", "__ns:=/my_ns"]),
            ["/my_ns/ping", "/ping", "/my_ns/my_node", "/my_ns/my_node/ping"]
        );
    }

    #[test]
    fn the_first_rule_counts_and_the_namespace_comes_before_it() {
        let names = names(&["/a/joy:=~/pad", "joy:=other", "/tf:=tf", "__ns:=/a"]).unwrap();
        assert_eq!([names.resolve(topic::JOY), names.resolve(topic::TF)], ["/a/handhold/pad", "/a/tf"]);
    }

    #[test]
    fn bad_rules_name_their_cause() {
        for bad in ["123abc", "foo bar", "foo//bar", "foo/", "~foo", "foo~", "foo/~/bar", "/~", "", &"a".repeat(250)] {
            assert!(names(&[&format!("joy:={bad}")]).is_err(), "{bad}");
        }
        for (rule, cause) in [
            ("joy=pad", "not FROM:=TO"),
            ("jou:=pad", "did you mean `joy`"),
            ("__ns:=robot", "each after one `/`"),
            ("__node:=a/b", "one word"),
            ("~/desired/joint_states:=joint_states", "are both `/joint_states`"),
        ] {
            let error = names(&[rule]).unwrap_err().to_string();
            assert!(error.contains(cause), "{error}");
        }
    }
}
