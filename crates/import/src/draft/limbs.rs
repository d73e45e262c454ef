//! Finds the legs and arms: the two heaviest pairs of like branches in the tree.

use super::{Hints, SIDES};
use handhold_robot::spatial::Vec3;
use handhold_robot::{Error, Kinematics, LinkId, Model};

const FEWEST_JOINTS: usize = 3;
const LEG_JOINTS: usize = 6;
const WRIST_JOINTS: usize = 3;

/// A leg or an arm.
#[derive(Clone)]
pub(super) struct Limb {
    /// From the hip or shoulder to the foot or hand.
    pub bodies: Vec<usize>,
    /// Where in `bodies` the knee or elbow is.
    pub middle: usize,
    /// The foot or hand.
    pub link: LinkId,
}

impl Limb {
    pub fn end(&self) -> usize {
        self.bodies[self.bodies.len() - 1]
    }
}

/// The tree, with every joint at 0.
pub(super) struct Tree<'a> {
    pub model: &'a Model,
    pub at: &'a Kinematics,
    /// By body: the link that stands for it.
    pub links: &'a [LinkId],
}

pub(super) fn carries(model: &Model, ancestor: usize, body: usize) -> bool {
    ancestor == 0 || model.chain(body).any(|other| other == ancestor)
}

impl Tree<'_> {
    /// The legs and the arms. Within a pair, sides are as hinted, or else in no order.
    pub fn limbs(&self, hints: &Hints) -> Result<[[Limb; 2]; 2], Error> {
        let (feet, hands) = (self.named(&hints.feet, "foot")?, self.named(&hints.hands, "hand")?);
        let mut pairs = self.like_pairs();
        let (legs, arms) = (self.take_pair(&mut pairs, feet), self.take_pair(&mut pairs, hands));
        pairs.truncate(2);
        if let [first, second] = &mut pairs[..] {
            // The legs are the heavier pair. Where that is a close call, they are the lower one.
            let rise = self.middle_of(first) - self.middle_of(second);
            let [heavy, light] = [first[0], second[0]].map(|top| self.model.bodies[top].carried_mass);
            if heavy < 1.5 * light && rise.z > rise.xy().norm() {
                std::mem::swap(first, second);
            }
        }
        let mut rest = pairs.into_iter();
        let missing = || {
            let flags = "--left-foot, --right-foot, --left-hand and --right-hand";
            Error::new(format_args!("found no two legs and two arms; name their last links with {flags}"))
        };
        let (legs, arms) = (legs.or_else(|| rest.next()), arms.or_else(|| rest.next()));
        let (legs, arms) = legs.zip(arms).ok_or_else(missing)?;
        let legs = [0, 1].map(|side| self.limb(legs[side], feet[side], true));
        let arms = [0, 1].map(|side| self.limb(arms[side], hands[side], false));
        let all: Vec<&Limb> = legs.iter().chain(&arms).collect();
        let overlap = |a: usize| (0..4).any(|b| a != b && carries(self.model, all[a].bodies[0], all[b].end()));
        if (0..4).any(overlap) || all.iter().any(|limb| limb.bodies.len() < FEWEST_JOINTS) {
            return Err(Error::new(format_args!("each foot and hand needs {FEWEST_JOINTS} or more joints of its own")));
        }
        Ok([legs, arms])
    }

    fn named(&self, names: &[Option<String>; 2], part: &str) -> Result<[Option<LinkId>; 2], Error> {
        let link = |side: usize| {
            let Some(name) = &names[side] else { return Ok(None) };
            let link = self.model.link(name).and_then(|link| match self.model.links[link.0].body {
                0 => Err(Error::new(format_args!("link `{name}` is fixed to the root, so it ends no limb"))),
                _ => Ok(Some(link)),
            });
            link.map_err(|error| error.under(format_args!("--{}-{part}", SIDES[side])))
        };
        Ok([link(0)?, link(1)?])
    }

    /// The first bodies of the limbs that end in the named links. That pair is no longer a candidate.
    fn take_pair(&self, pairs: &mut Vec<[usize; 2]>, named: [Option<LinkId>; 2]) -> Option<[usize; 2]> {
        let ends = named.map(|link| link.map(|link| self.model.links[link.0].body));
        let holds = |top: usize, side: usize| ends[side].is_some_and(|end| carries(self.model, top, end));
        let found = pairs.iter().position(|pair| pair.iter().any(|&top| holds(top, 0) || holds(top, 1)));
        let found = found.map(|index| pairs.remove(index));
        let Some((left, right)) = ends[0].zip(ends[1]) else {
            return found.map(|[a, b]| if holds(a, 1) || holds(b, 0) { [b, a] } else { [a, b] });
        };
        let top = |end, other| self.model.chain(end).take_while(|&body| !carries(self.model, body, other)).last();
        Some([top(left, right).unwrap_or(left), top(right, left).unwrap_or(right)])
    }

    fn middle_of(&self, [a, b]: &[usize; 2]) -> Vec3 {
        (self.at.poses[*a].origin + self.at.poses[*b].origin) / 2.0
    }

    fn children(&self, parent: usize) -> impl Iterator<Item = usize> + '_ {
        (parent + 1..self.model.bodies.len()).filter(move |&body| self.model.bodies[body].parent == parent)
    }

    /// The bodies from this one outward, by the heaviest branch at each fork.
    fn trunk_from(&self, top: usize) -> Vec<usize> {
        let mass = |body: &usize| self.model.bodies[*body].carried_mass;
        let next = |&body: &usize| self.children(body).max_by(|a, b| mass(a).total_cmp(&mass(b)));
        std::iter::successors(Some(top), next).collect()
    }

    /// Pairs of sibling branches that are alike in mass and length, heaviest first. Fingers, being within one, are not.
    fn like_pairs(&self) -> Vec<[usize; 2]> {
        let bodies = &self.model.bodies;
        let trunks: Vec<Vec<usize>> = (0..bodies.len()).map(|body| self.trunk_from(body)).collect();
        let length =
            |top: usize| -> f64 { trunks[top][1..].iter().map(|&body| bodies[body].placement.origin.norm()).sum() };
        let unlike = |a: f64, b: f64| (a - b).abs() / (a + b + 1e-12);
        let mut candidates = Vec::new();
        for a in (1..bodies.len()).filter(|&a| trunks[a].len() >= FEWEST_JOINTS) {
            for b in self.children(bodies[a].parent).filter(|&b| b > a && trunks[b].len() >= FEWEST_JOINTS) {
                let masses =
                    unlike(bodies[a].carried_mass, bodies[b].carried_mass) + unlike(bodies[a].mass, bodies[b].mass);
                candidates.push((masses + unlike(length(a), length(b)), [a, b]));
            }
        }
        candidates.sort_by(|a, b| a.0.total_cmp(&b.0));
        let mut pairs: Vec<[usize; 2]> = Vec::new();
        for (_, pair) in candidates.into_iter().filter(|(unlikeness, _)| *unlikeness < 0.5) {
            if !pairs.as_flattened().iter().any(|top| pair.contains(top)) {
                pairs.push(pair);
            }
        }
        let tops = pairs.concat();
        pairs.retain(|[a, _]| !tops.iter().any(|&top| top != *a && carries(self.model, top, *a)));
        pairs.sort_by(|a, b| bodies[b[0]].carried_mass.total_cmp(&bodies[a[0]].carried_mass));
        pairs
    }

    fn limb(&self, top: usize, named: Option<LinkId>, is_leg: bool) -> Limb {
        if let Some(link) = named {
            let mut bodies: Vec<usize> =
                self.model.chain(self.model.links[link.0].body).filter(|&body| body >= top).collect();
            bodies.reverse();
            return Limb { middle: self.middle_joint(&bodies), bodies, link };
        }
        let mut bodies = self.trunk_from(top);
        let middle = self.middle_joint(&bodies);
        // Toes lie past the ankle. Fingers lie past the wrist, or start at a fork or a slide.
        // A fork at the elbow may instead be the forearm beside a linkage, but then its main branch is heavy.
        let body = |index: usize| &self.model.bodies[bodies[index]];
        let is_light = |index: usize| body(index).carried_mass < 0.3 * body(index - 1).mass;
        let forks =
            |index: usize| self.children(bodies[index - 1]).count() > 1 && (index > middle + 1 || is_light(index));
        let is_finger = |&index: &usize| forks(index) || body(index).prismatic;
        let most = match is_leg {
            true => LEG_JOINTS.max(middle + 3),
            false => (middle + 1..bodies.len()).find(is_finger).unwrap_or(usize::MAX).min(middle + 1 + WRIST_JOINTS),
        };
        bodies.truncate(most);
        Limb { link: self.links[bodies[bodies.len() - 1]], middle, bodies }
    }

    /// The knee or elbow is the joint whose axis is furthest from both ends of the limb.
    fn middle_joint(&self, bodies: &[usize]) -> usize {
        let last = bodies[bodies.len() - 1];
        let ends = [self.at.poses[bodies[1.min(bodies.len() - 1)]].origin, self.at.com + self.at.centres[last]];
        let leverage = |index: &usize| {
            let pose = &self.at.poses[bodies[*index]];
            let [near, far] = ends.map(|end| pose.local(&end).xy().norm());
            near.min(far)
        };
        (1..bodies.len()).max_by(|a, b| leverage(a).total_cmp(&leverage(b))).unwrap_or(0)
    }
}
