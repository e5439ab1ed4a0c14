//! The credentials for S3 that lie in the driver's files, which workers do not have.

use std::collections::BTreeMap;
use std::path::Path;

use embr_connectors::storage::Access;

type Entries = BTreeMap<String, String>;

/// A profile's keys, each with the variable that wins over it.
const PLACES: [(&str, &str); 2] =
    [("region", "AWS_DEFAULT_REGION"), ("endpoint_url", "AWS_ENDPOINT_URL")];
const KEYS: [&str; 3] = ["aws_access_key_id", "aws_secret_access_key", "aws_session_token"];
const IDENTITY: [&str; 3] = ["web_identity_token_file", "role_arn", "role_session_name"];

/// Gives `access` the `AWS_*` variables, and under their names what the profile adds. Relative paths
/// start at `folder`.
pub(crate) fn add_credentials(access: &mut Access, mut variables: Entries, folder: &Path) {
    let named = variables.get("AWS_PROFILE").or(variables.get("AWS_DEFAULT_PROFILE")).cloned();
    let profile = read_profile(named.as_deref().unwrap_or("default"), &variables, folder);
    variables.retain(|name, _| name.starts_with("AWS_"));
    for (key, variable) in PLACES {
        if let Some(value) = profile.get(key) {
            variables.entry(variable.into()).or_insert(value.clone());
        }
    }
    let has_own = ["AWS_ACCESS_KEY_ID", "AWS_WEB_IDENTITY_TOKEN_FILE"]
        .iter()
        .any(|name| variables.contains_key(*name));
    // The keys of a profile with a role are only the means to get the role's.
    let taken = match [KEYS[0], IDENTITY[0], IDENTITY[1]].map(|key| profile.contains_key(key)) {
        _ if has_own => None,
        [_, true, true] => Some(IDENTITY),
        [true, _, false] => Some(KEYS),
        _ => {
            access.credentials_problem = named.map(|name| {
                format!(
                    "the AWS profile {name} is missing, or has neither keys of its own nor a web identity; \
                     `aws configure export-credentials` gives keys for any other kind"
                )
            });
            None
        }
    };
    for key in taken.into_iter().flatten() {
        let variable = format!("AWS_{}", key.trim_start_matches("aws_").to_uppercase());
        match profile.get(key) {
            Some(value) => variables.insert(variable, value.clone()),
            None => variables.remove(&variable),
        };
    }
    if let Some(path) = variables.get("AWS_WEB_IDENTITY_TOKEN_FILE") {
        match std::fs::read_to_string(folder.join(path)) {
            Ok(_) if !variables.contains_key("AWS_ROLE_ARN") => {
                access.credentials_problem = Some("a web identity needs AWS_ROLE_ARN".into())
            }
            Ok(token) => access.web_identity_token = Some(token),
            Err(error) => {
                access.credentials_problem = Some(format!("cannot read the token {path}: {error}"))
            }
        }
    }
    access.aws = variables;
}

fn read_profile(name: &str, variables: &Entries, folder: &Path) -> Entries {
    let home = variables.get("HOME").map(|home| Path::new(home).join(".aws"));
    let text = |variable: &str, usual: &str| {
        let chosen = variables.get(variable).map(|path| folder.join(path));
        let path = chosen.or(home.as_ref().map(|home| home.join(usual)))?;
        std::fs::read_to_string(path).ok()
    };
    let config = text("AWS_CONFIG_FILE", "config").unwrap_or_default();
    let credentials = text("AWS_SHARED_CREDENTIALS_FILE", "credentials").unwrap_or_default();
    let mut entries = if name == "default" { section(&config, name) } else { Entries::new() };
    entries.extend(section(&config, &format!("profile {name}")));
    let stored = section(&credentials, name);
    if stored.contains_key(KEYS[0]) {
        entries.retain(|key, _| !KEYS.contains(&key.as_str()));
    }
    entries.extend(stored);
    entries
}

/// The entries of one section of an INI file, without the indented ones below a service's name.
fn section(text: &str, title: &str) -> Entries {
    let mut entries = Entries::new();
    let mut is_inside = false;
    let mut is_nested = false;
    for line in text.trim_start_matches('\u{feff}').lines() {
        let is_indented = line.starts_with([' ', '\t']);
        let line = line.trim();
        if let Some((found, _)) = line.strip_prefix('[').and_then(|rest| rest.split_once(']')) {
            is_inside = found.split_whitespace().eq(title.split_whitespace());
            is_nested = false;
        } else if let Some((key, value)) = line.split_once('=')
            && is_inside
            && !line.starts_with(['#', ';'])
            && !(is_nested && is_indented)
        {
            is_nested = value.trim().is_empty();
            entries.insert(key.trim().to_lowercase(), value.trim().into());
        }
    }
    entries.retain(|_, value| !value.is_empty());
    entries
}

#[cfg(test)]
mod tests {
    use super::*;

    const CONFIG: &str = "[default]\nregion = eu-north-1\ns3 =\n  region = other\n\
        [profile night]\nregion=us-west-2\n[profile sso]\nsso_session = a\n";
    const CREDENTIALS: &str = "[default]\naws_access_key_id = a\naws_secret_access_key = b=\n\
        # aws_session_token = old\n[night]\r\naws_access_key_id=c\r\naws_secret_access_key=d\r\naws_session_token=e\r\n";

    fn access(given: &[(&str, &str)]) -> std::io::Result<Access> {
        let home = tempfile::tempdir()?;
        std::fs::create_dir(home.path().join(".aws"))?;
        std::fs::write(home.path().join(".aws/config"), CONFIG)?;
        std::fs::write(home.path().join(".aws/credentials"), CREDENTIALS)?;
        let mut variables: Entries =
            given.iter().map(|(name, value)| ((*name).into(), (*value).into())).collect();
        variables.insert("HOME".into(), home.path().display().to_string());
        let mut access = Access::default();
        add_credentials(&mut access, variables, home.path());
        Ok(access)
    }

    fn summary(given: &[(&str, &str)]) -> std::io::Result<String> {
        let aws = access(given)?.aws;
        let names = ["ACCESS_KEY_ID", "SECRET_ACCESS_KEY", "SESSION_TOKEN", "DEFAULT_REGION"];
        Ok(names.map(|name| aws.get(&format!("AWS_{name}")).map_or("-", String::as_str)).join(" "))
    }

    #[test]
    fn a_profile_gives_its_keys_together_unless_variables_have_some() -> std::io::Result<()> {
        assert_eq!(summary(&[("AWS_SESSION_TOKEN", "stray")])?, "a b= - eu-north-1");
        assert_eq!(summary(&[("AWS_PROFILE", "night")])?, "c d e us-west-2");
        let own =
            [("AWS_PROFILE", "night"), ("AWS_ACCESS_KEY_ID", "x"), ("AWS_SECRET_ACCESS_KEY", "y")];
        assert_eq!(summary(&own)?, "x y - us-west-2");
        Ok(())
    }

    #[test]
    fn a_named_profile_that_gives_no_keys_is_a_problem() -> std::io::Result<()> {
        for name in ["sso", "absent"] {
            let problem = access(&[("AWS_PROFILE", name)])?.credentials_problem;
            assert!(problem.is_some_and(|problem| problem.contains(name)));
        }
        Ok(())
    }
}
