//! Default classes: an element takes each attribute that it lacks from its class.

use crate::Error;
use crate::files::element::Element;
use std::collections::HashMap;

const MOST_CLASSES: usize = 2_000;
const LONGEST_VALUE: usize = 300;
/// The attributes that Handhold reads, and that a class can give.
const INHERITED: &str = "active actuatorfrclimited actuatorfrcrange armature axis axisangle biastype conaffinity \
    contype ctrllimited ctrlrange density dyntype euler forcelimited forcerange fromto gainprm gaintype gear group \
    inertia limited mass material mesh pos quat range ref rgba scale shellinertia size stiffness type xyaxes zaxis";
/// The forms of an orientation.
const TURNS: [&str; 5] = ["axisangle", "euler", "quat", "xyaxes", "zaxis"];
/// Every kind of actuator is short for `general`, so a class has one default for them all.
const ACTUATORS: [&str; 12] = [
    "general",
    "motor",
    "position",
    "velocity",
    "intvelocity",
    "damper",
    "cylinder",
    "muscle",
    "adhesion",
    "dcmotor",
    "pid",
    "orientation",
];

type Class = HashMap<&'static str, Vec<(String, String)>>;

pub(super) struct Defaults(HashMap<String, Class>);

impl Defaults {
    pub fn new(root: &Element) -> Result<Self, Error> {
        let mut defaults = Self(HashMap::from([("main".to_owned(), Class::new())]));
        root.children("default").try_for_each(|section| defaults.define(section, "main"))?;
        Ok(defaults)
    }

    fn define(&mut self, section: &Element, class: &str) -> Result<(), Error> {
        for element in &section.children {
            let kinds = ["geom", "joint", "site", "mesh", "material", "equality"];
            let is_actuator = ACTUATORS.contains(&&*element.name);
            let Some(kind) = kinds.into_iter().find(|kind| *kind == element.name).or(is_actuator.then_some("actuator"))
            else {
                continue;
            };
            let mut attributes = self.apply(element, kind, class)?.attributes;
            attributes.retain(|(name, _)| INHERITED.split_whitespace().any(|known| known == name));
            if let Some((name, _)) = attributes.iter().find(|(_, value)| value.len() > LONGEST_VALUE) {
                return Err(element.fault(format_args!("`{name}` is over the limit of {LONGEST_VALUE} characters")));
            }
            self.0.entry(class.to_owned()).or_default().insert(kind, attributes);
        }
        for inner in section.children("default") {
            let name = inner.required("class")?;
            if self.0.insert(name.to_owned(), self.0[class].clone()).is_some() {
                return Err(inner.fault(format_args!("two classes are named `{name}`")));
            } else if self.0.len() > MOST_CLASSES {
                return Err(inner.fault(format_args!("the model is over the limit of {MOST_CLASSES} classes")));
            }
            self.define(inner, name)?;
        }
        Ok(())
    }

    /// An element with all its attributes, and no children. It is of the class that it names, or else of `class`.
    pub fn apply(&self, element: &Element, kind: &str, class: &str) -> Result<Element, Error> {
        let class = element.attribute("class").unwrap_or(class);
        let unknown = || {
            let mut names: Vec<&str> = self.0.keys().map(String::as_str).collect();
            names.sort_unstable();
            element.fault(Error::unknown("class", class, names))
        };
        let mut whole = element.emptied();
        whole.attributes = self.0.get(class).ok_or_else(unknown)?.get(kind).cloned().unwrap_or_default();
        let turns = TURNS.iter().filter(|name| element.attribute(name).is_some()).count();
        if turns > 1 {
            return Err(element.fault("has more than one orientation; keep one"));
        }
        whole.attributes.retain(|(name, _)| turns == 0 || !TURNS.contains(&&**name));
        let implied: &[[&str; 2]] = match (kind, &*element.name) {
            ("actuator", "motor") => {
                &[["gainprm", "1"], ["gaintype", "fixed"], ["biastype", "none"], ["dyntype", "none"]]
            }
            ("actuator", name) if name != "general" => &[["biastype", "affine"]],
            _ => &[],
        };
        implied.iter().for_each(|[name, value]| whole.set(name, (*value).to_owned()));
        for (name, value) in &element.attributes {
            // A short `size` keeps the rest of its class's.
            let given = value.split_whitespace().count();
            let rest = whole.attribute(name).filter(|_| name == "size" && given > 0).unwrap_or_default();
            let rest: String = rest.split_whitespace().skip(given).map(|word| format!(" {word}")).collect();
            whole.set(name, format!("{value}{rest}"));
        }
        Ok(whole)
    }
}
