//! The paper's methods, against the exact walk.

use crate::Trial;
use crate::gradients::{general_stance, lively_stance};
use handhold::{Analyzer, Baseline, Method, Robot};

#[test]
fn projection_is_exact_and_fixed_directions_lie_inside() {
    let (robot, mut random) = (Robot::open("g1").unwrap(), fastrand::Rng::with_seed(3));
    let [mut projection, mut directions] = [Method::Projection, Method::Directions].map(|m| Baseline::new(&robot, m));
    for index in 0..200 {
        let stance = if index < 100 { general_stance(&robot, &mut random) } else { lively_stance(&robot, &mut random) };
        let exact = Analyzer::new(&robot).solve(&stance).unwrap().clone();
        let (projected, sampled) = (projection.solve(&stance).unwrap(), directions.solve(&stance).unwrap());
        assert!((projected.area() - exact.area()).abs() < 1e-7);
        assert_eq!(projected.outcome(), exact.outcome());
        assert!((projected.margin().unwrap_or(0.0) - exact.margin().unwrap_or(0.0)).abs() < 1e-7);
        // A falling robot's region can be a long strip, which few directions miss much of.
        let least = if stance.acceleration[2] < -9.0 { 0.0 } else { 0.85 };
        assert!((least * exact.area()..exact.area() + 1e-9).contains(&sampled.area()));
    }
}

#[test]
fn the_incremental_update_follows_a_lean() {
    let mut trial = Trial::open("g1-wall");
    let robot = trial.session.scene.robot.clone();
    let [mut incremental, mut directions] = [Method::Incremental, Method::Directions].map(|m| Baseline::new(&robot, m));
    let mut errors: Vec<f64> = (4500..7000)
        .map(|tick| {
            let stance = &trial.until(f64::from(tick) * 1e-3, |_| {}).stance;
            let margins =
                [&mut incremental, &mut directions].map(|method| method.solve(stance).unwrap().margin().unwrap());
            (margins[0] - margins[1]).abs()
        })
        .collect();
    errors.sort_by(f64::total_cmp);
    assert!(errors[1250] < 1e-3 && errors[2499] > 0.0, "{} {}", errors[1250], errors[2499]);
}

/// With all the mass in the root, the gravity term that the paper drops is zero.
#[test]
fn without_a_gravity_term_the_papers_gradient_is_near_the_exact_one() {
    let mut profile = Robot::open("g1").unwrap().to_profile().unwrap();
    profile.links.iter_mut().for_each(|link| link.mass = if link.parent.is_none() { 33.0 } else { 0.0 });
    let (robot, mut random) = (Robot::from_profile(profile, "".as_ref()).unwrap(), fastrand::Rng::with_seed(4));
    let mut baseline = Baseline::new(&robot, Method::Directions);
    let mut cosines = Vec::new();
    for _ in 0..60 {
        let (stance, mut analyzer) = (general_stance(&robot, &mut random), Analyzer::new(&robot));
        if analyzer.solve(&stance).unwrap().margin() > Some(0.0) {
            baseline.solve(&stance).unwrap();
            let (paper, exact) = (baseline.margin_gradient().unwrap(), analyzer.margin_gradient().unwrap().joints());
            let dot = |a: &[f64], b: &[f64]| a.iter().zip(b).map(|(a, b)| a * b).sum::<f64>();
            cosines.push(dot(&paper[6..], exact) / dot(&paper[6..], &paper[6..]).max(dot(exact, exact)));
        }
    }
    cosines.sort_by(f64::total_cmp);
    assert!(cosines.len() > 20 && cosines[cosines.len() / 2] > 0.9, "{cosines:?}");
}
