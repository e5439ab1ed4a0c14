//! What S3 does and its emulator does not, and what embr sends to it. A relay adds the first and
//! shows the second.

use std::process::Command;
use std::sync::{Arc, Mutex};

use crate::support::meddler::{Action, Meddler, http_head, http_reply, s3_error};
use crate::support::*;

const CREATE: &str =
    "CREATE TABLE t USING csv LOCATION 's3a://bucket/t' AS SELECT id FROM range(0, 3, 1, 1)";
const SUM: &str = "SELECT 'sum=' || int(sum(_c0)) FROM csv.`s3a://bucket/t`";

struct Bench {
    s3: servers::Service,
    relay: Meddler,
    heads: Arc<Mutex<Vec<String>>>,
}

impl Bench {
    /// `answer` gives the reply to a request that the emulator is not to get.
    fn new(answer: impl Fn(&str) -> Option<String> + Send + 'static) -> Self {
        let s3 = servers::s3();
        let relay = Meddler::before(&s3.url);
        let heads = Arc::<Mutex<Vec<String>>>::default();
        let noted = heads.clone();
        relay.decide(move |bytes| {
            let Some(head) = http_head(bytes) else { return Action::Pass };
            noted.lock().unwrap().push(head.clone());
            answer(&head).map_or(Action::Pass, Action::Refuse)
        });
        Self { s3, relay, heads }
    }

    /// With a catalog of its own, which lasts as long as the folder.
    fn sql(&self, folder: &tempfile::TempDir, settings: &[&str], text: &str) -> Command {
        let mut command = embr(&["sql", "--master", "local[1]", "-e", text]);
        for setting in settings {
            command.args(["--conf", &format!("spark.hadoop.fs.s3a.{setting}")]);
        }
        command.envs(servers::s3_variables(&self.relay.url)).current_dir(folder);
        command
    }

    fn put(&self, key: &str, text: &'static str) {
        let request = http::client().put(format!("{}/bucket/{key}", self.s3.url));
        let request =
            request.header("authorization", "AWS dummy:x").header("content-type", "text/plain");
        assert_eq!(http::send(request.body(text)).status, 200);
    }

    fn keys(&self) -> Vec<String> {
        let request = http::client().get(format!("{}/bucket", self.s3.url));
        let listing = http::send(request.header("authorization", "AWS dummy:x")).text;
        listing.split("<Key>").skip(1).map(|rest| rest.split('<').next().unwrap().into()).collect()
    }

    /// The requests since the last call.
    fn take_heads(&self) -> Vec<String> {
        std::mem::take(&mut self.heads.lock().unwrap())
    }
}

fn refuses_whole_copies(head: &str) -> Option<String> {
    let is_whole = head.contains("x-amz-copy-source") && !head.contains("x-amz-copy-source-range");
    is_whole.then(|| s3_error(400, "InvalidRequest"))
}

#[test]
fn a_file_too_large_for_one_copy_is_copied_in_parts_and_all_is_encrypted() {
    let bench = Bench::new(refuses_whole_copies);
    let customer_key = "encryption.key=MDEyMzQ1Njc4OTAxMjM0NTY3ODkwMTIzNDU2Nzg5MDE=";
    for (settings, header) in [
        (
            ["server-side-encryption-algorithm=AES256", "other="],
            "x-amz-server-side-encryption: aes256",
        ),
        (
            ["encryption.algorithm=SSE-KMS", "encryption.key=mine"],
            "encryption-aws-kms-key-id: mine",
        ),
        (
            ["bucket.bucket.encryption.algorithm=SSE-C", customer_key],
            "encryption-customer-key-md5: ",
        ),
    ] {
        let folder = tempfile::tempdir().unwrap();
        let text = format!(
            "CREATE TABLE t (id INT) USING csv LOCATION 's3a://bucket/t'; INSERT OVERWRITE t SELECT id FROM range(0, 3, 1, 1); {SUM}"
        );
        assert!(run(&mut bench.sql(&folder, &settings, &text)).success().contains("sum=3"));
        let heads = bench.take_heads();
        assert!(heads.iter().any(|head| head.contains("x-amz-copy-source-range: bytes=0-5")));
        // The parts of an upload repeat only a customer's key.
        let is_part = |head: &str| head.contains("partnumber") && !header.contains("customer");
        let makes = |head: &&String| {
            (head.starts_with("put ") && !is_part(head)) || head.contains("?uploads")
        };
        heads.iter().filter(makes).for_each(|head| assert!(head.contains(header), "{head}"));
    }
}

#[test]
fn markers_of_folders_are_no_files_and_go_with_their_folders() {
    let bench = Bench::new(|_| None);
    let folder = tempfile::tempdir().unwrap();
    for marker in ["t/", "t/k=1/", "t/k=1_$folder$", "t/k=2/"] {
        bench.put(marker, "");
    }
    bench.put("t/k=1/a.csv", "5");
    assert!(run(&mut bench.sql(&folder, &[], SUM)).success().contains("sum=5"));
    let text = format!(
        "CREATE TABLE t (id INT, k INT) USING csv PARTITIONED BY (k) LOCATION 's3a://bucket/t'; INSERT OVERWRITE t VALUES (6, 3); {SUM}"
    );
    assert!(run(&mut bench.sql(&folder, &[], &text)).success().contains("sum=6"));
    let keys = bench.keys();
    assert!(
        matches!(&keys[..], [_, success, file] if success == "t/_SUCCESS" && file.starts_with("t/k=3/part")),
        "{keys:?}"
    );
}

#[test]
fn one_object_is_read_without_the_right_to_list() {
    let bench =
        Bench::new(|head| head.contains("list-type").then(|| s3_error(403, "AccessDenied")));
    let folder = tempfile::tempdir().unwrap();
    run(&mut bench.sql(&folder, &[], SUM)).fails_with(&["s3a://bucket/t", "AccessDenied"]);
    bench.put("t", "4");
    assert!(run(&mut bench.sql(&folder, &[], SUM)).success().contains("sum=4"));
}

#[test]
fn credentials_come_whole_from_settings_variables_a_profile_or_a_web_identity() {
    let keys = "<AccessKeyId>traded</AccessKeyId><SecretAccessKey>s</SecretAccessKey><SessionToken>fresh</SessionToken>";
    let bench = Bench::new(move |head| {
        head.starts_with("post / ")
            .then(|| http_reply(200, &format!("<Credentials>{keys}</Credentials>")))
    });
    let folder = tempfile::tempdir().unwrap();
    run(&mut bench.sql(&folder, &[], CREATE)).success();
    let assert_signs = |command: &mut Command, key: &str, token: Option<&str>| {
        bench.take_heads();
        assert!(run(command).success().contains("sum=3"));
        let mut heads = bench.take_heads();
        heads.retain(|head| !head.starts_with("post / "));
        assert!(!heads.is_empty());
        for head in heads {
            let sent = head.lines().find_map(|line| line.strip_prefix("x-amz-security-token: "));
            assert!(head.contains(&format!("credential={key}/")) && sent == token, "{head}");
        }
    };
    let without_keys = || {
        let mut command = bench.sql(&folder, &[], SUM);
        command.env_remove("AWS_ACCESS_KEY_ID").env_remove("AWS_SECRET_ACCESS_KEY");
        command
    };
    assert_signs(
        bench.sql(&folder, &[], SUM).env("AWS_SESSION_TOKEN", "own"),
        "dummy",
        Some("own"),
    );
    let settings = ["access.key=set", "secret.key=s"];
    assert_signs(bench.sql(&folder, &settings, SUM).env("AWS_SESSION_TOKEN", "own"), "set", None);

    std::fs::create_dir(folder.path().join(".aws")).unwrap();
    let profile = "[night]\naws_access_key_id = filed\naws_secret_access_key = s\n";
    std::fs::write(folder.path().join(".aws/credentials"), profile).unwrap();
    let mut by_profile = without_keys();
    by_profile.env("HOME", folder.path()).env_remove("AWS_SHARED_CREDENTIALS_FILE");
    assert_signs(by_profile.env("AWS_PROFILE", "night"), "filed", None);
    run(by_profile.env("AWS_PROFILE", "day")).fails_with(&["profile day"]);

    std::fs::write(folder.path().join("token"), "a.b.c").unwrap();
    let identity =
        [("AWS_WEB_IDENTITY_TOKEN_FILE", "token"), ("AWS_ROLE_ARN", "arn:aws:iam::0:role/r")];
    assert_signs(without_keys().envs(identity), "traded", Some("fresh"));
}
