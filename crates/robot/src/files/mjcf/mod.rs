//! MJCF to a list of links, with the meaning that MuJoCo's compiler gives it. MuJoCo itself is not needed.
//!
//! What changes the robot but cannot be modelled is named in a warning, or in an error if the mass would be wrong.

mod assets;
mod compiler;
mod defaults;
mod drives;
mod geom;
mod include;
mod mass;
mod tree;

use super::element::Element;
use crate::Error;
use crate::description::Description;
use std::collections::BTreeSet;

pub(super) fn describe(mut root: Element) -> Result<Description, Error> {
    include::splice(&mut root)?;
    let (compiler, defaults) = (compiler::Compiler::new(&root)?, defaults::Defaults::new(&root)?);
    let assets = assets::Assets::new(&root, &compiler, &defaults)?;
    let paired = root.children("contact").flat_map(|contact| contact.children("pair"));
    let paired = paired.flat_map(|pair| [pair.attribute("geom1"), pair.attribute("geom2")]).flatten().collect();
    let mut tree = tree::Tree::new(geom::Geoms { compiler: &compiler, assets, paired }, &defaults, &root);
    tree.grow(&root)?;
    let tree::Tree { mut links, joints, mut warnings, .. } = tree;
    drives::connect(&root, &compiler, &defaults, &joints, &mut links, &mut warnings)?;
    let mut seen = BTreeSet::new();
    warnings.retain(|warning| seen.insert(warning.clone()));
    let name = root.attribute("model").unwrap_or("robot").to_owned();
    Ok(Description { name, links, rotor_inertias: drives::rotor_inertias(&joints)?, warnings })
}
