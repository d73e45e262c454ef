//! What ROS 2's environment variables ask for.

use handhold::Error;

/// Above this, a domain's ports do not fit in 16 bits.
const HIGHEST_DOMAIN: u16 = 232;

/// How to join the network.
#[derive(Clone, Debug, PartialEq)]
pub struct Environment {
    /// The DDS domain.
    pub domain: u16,
    /// Whether to look for peers on this machine alone.
    pub(crate) localhost: bool,
    /// Up to Humble, the graph's messages name an entity with 24 bytes. From Iron on they use 16.
    pub(crate) wide_gids: bool,
    /// What was asked for and is not done.
    pub warnings: Vec<String>,
}

impl Environment {
    /// Reads the variables with `get`. An empty one counts as unset.
    pub fn read(get: impl Fn(&str) -> Option<String>) -> Result<Self, Error> {
        let get = |name: &str| get(name).filter(|value| !value.is_empty());
        let domain = get("ROS_DOMAIN_ID").map_or(Ok(0), |text| {
            let fault = || Error::at("ROS_DOMAIN_ID", format_args!("must be from 0 to {HIGHEST_DOMAIN}, not `{text}`"));
            text.trim().parse().ok().filter(|&domain| domain <= HIGHEST_DOMAIN).ok_or_else(fault)
        })?;
        let localhost = match get("ROS_AUTOMATIC_DISCOVERY_RANGE").as_deref() {
            _ if get("ROS_LOCALHOST_ONLY").as_deref() == Some("1") => true,
            None | Some("SUBNET" | "SYSTEM_DEFAULT") => false,
            Some("LOCALHOST") => true,
            Some(other) => {
                let cause = format_args!("must be SUBNET, LOCALHOST or SYSTEM_DEFAULT here, not `{other}`");
                return Err(Error::at("ROS_AUTOMATIC_DISCOVERY_RANGE", cause));
            }
        };
        if get("ROS_SECURITY_ENABLE").as_deref() == Some("true") {
            return Err(Error::at("ROS_SECURITY_ENABLE", "is set, but Handhold has no DDS security"));
        }
        let unused = ["ROS_STATIC_PEERS", "ROS_DISCOVERY_SERVER"].into_iter().filter(|name| get(name).is_some());
        let mut warnings: Vec<String> =
            unused.map(|name| format!("{name} is not used: peers are found by multicast")).collect();
        if get("RMW_IMPLEMENTATION").is_some_and(|name| name.contains("zenoh")) {
            warnings.push("RMW_IMPLEMENTATION names Zenoh, but Handhold speaks only DDS".into());
        }
        let wide_gids = matches!(get("ROS_DISTRO").as_deref(), Some("foxy" | "galactic" | "humble"));
        Ok(Self { domain, localhost, wide_gids, warnings })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn with(name: &str, value: &str) -> Result<Environment, Error> {
        Environment::read(|asked| (asked == name).then(|| value.to_owned()))
    }

    #[test]
    fn each_variable_is_obeyed_or_reported() {
        assert_eq!(["", "232"].map(|text| with("ROS_DOMAIN_ID", text).unwrap().domain), [0, 232]);
        assert_eq!(["0", "1"].map(|text| with("ROS_LOCALHOST_ONLY", text).unwrap().localhost), [false, true]);
        assert_eq!(["jazzy", "humble"].map(|text| with("ROS_DISTRO", text).unwrap().wide_gids), [false, true]);
        assert!(with("ROS_AUTOMATIC_DISCOVERY_RANGE", "LOCALHOST").unwrap().localhost);
        assert_eq!(with("RMW_IMPLEMENTATION", "rmw_zenoh_cpp").unwrap().warnings.len(), 1);
        assert_eq!(with("ROS_STATIC_PEERS", "localhost").unwrap().warnings.len(), 1);
        for (name, value) in [
            ("ROS_DOMAIN_ID", "233"),
            ("ROS_DOMAIN_ID", "-1"),
            ("ROS_AUTOMATIC_DISCOVERY_RANGE", "OFF"),
            ("ROS_SECURITY_ENABLE", "true"),
        ] {
            assert!(with(name, value).unwrap_err().to_string().starts_with(name));
        }
    }
}
