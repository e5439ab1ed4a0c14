//! No stranger gets in, and a friend does from behind a jump host.

use std::os::unix::fs::PermissionsExt;
use std::path::Path;

use embr_proto::net::{self, Key, MasterUrl};
use embr_proto::{ApplicationInfo, BlobKey};

use crate::support::http::{RUNTIME, client, get, send};
use crate::support::relay::Relay;
use crate::support::*;

/// Whether a port starts to speak HTTP/2 with a client that trusts any server, and shows `key`.
fn lets_in(address: &str, key: Option<&Path>) -> bool {
    let client = "import socket, ssl, sys
host, port = sys.argv[1].split(':')
tls = ssl.SSLContext(ssl.PROTOCOL_TLS_CLIENT)
tls.check_hostname, tls.verify_mode = False, ssl.CERT_NONE
tls.set_alpn_protocols(['h2'])
for path in sys.argv[2:]: tls.load_cert_chain(path)
connection = socket.create_connection((host, port))
try: print(tls.wrap_socket(connection).recv(9)[3:4] == b'\\x04')
except OSError: print(False)";
    run(isolated("python3").args(["-c", client, address]).args(key)).success() == "True\n"
}

#[test]
fn every_port_refuses_a_client_without_the_key() {
    let mut cluster = Cluster::start(1);
    let folder = tempfile::tempdir().unwrap();
    let other = folder.path().join("cluster.key");
    Key::read_or_create(&other).unwrap();
    for address in [
        cluster.url.replace("spark://", ""),
        word_in(&cluster.workers[0].ready_line(), "127.0.0.1:"),
    ] {
        assert_eq!(
            [Some(&*key_file()), Some(&other), None].map(|key| lets_in(&address, key)),
            [true, false, false],
            "{address}"
        );
        assert!(
            RUNTIME
                .block_on(async { client().get(format!("http://{address}")).send().await })
                .is_err()
        );
    }
    for entry in cluster.work_dir.path().read_dir().unwrap() {
        assert_eq!(entry.unwrap().metadata().unwrap().permissions().mode() & 0o777, 0o700);
    }
}

#[test]
fn local_mode_shuts_out_even_the_holder_of_the_cluster_key() {
    Key::read_or_create(&key_file()).unwrap();
    let script = Script::new(
        "sparkR.session(spark.ui.enabled = FALSE); count(createDataFrame(cars)); Sys.sleep(9000)",
    );
    let mut driver = Process::start(&mut script.submit(&[]));
    driver.ready_line();
    let backend = run(isolated("pgrep").args(["-P", &driver.id().to_string()])).success();
    let sockets = run(isolated("ss").arg("-Hltnp")).success();
    let ports: Vec<_> = sockets
        .lines()
        .filter(|line| line.contains(&format!("pid={},", backend.trim())))
        .map(|line| word_in(line, "127.0.0.1:"))
        .collect();
    assert!(
        ports.len() == 2
            && ports.iter().all(|port| !lets_in(port, Some(&key_file())) && !lets_in(port, None)),
        "{ports:?}"
    );
}

#[test]
fn a_missing_or_wrong_key_is_told_what_to_do() {
    let cluster = Cluster::start(1);
    let home = tempfile::tempdir().unwrap();
    let commands = [
        &["sql", "--master", &cluster.url, "-e", "SELECT 1"][..],
        &["status", "--master", &cluster.url],
        &["worker", &cluster.url],
    ];
    for problem in ["is missing", "is not that of the master"] {
        commands.iter().for_each(|words| {
            run(embr(words).env("EMBR_HOME", home.path())).fails_with(&[
                problem,
                "copy cluster.key",
                home.path().to_str().unwrap(),
            ])
        });
        Key::read_or_create(&home.path().join("cluster.key")).unwrap();
    }
    std::fs::copy(key_file(), home.path().join("cluster.key")).unwrap();
    run(embr(commands[0]).env("EMBR_HOME", home.path())).success();
}

#[test]
fn a_worker_waits_for_the_master_to_make_the_key() {
    let home = tempfile::tempdir().unwrap();
    let port = servers::free_port().to_string();
    let url = format!("spark://127.0.0.1:{port}");
    let start = |words: &[&str]| {
        Process::start(embr(words).env("EMBR_HOME", home.path()).env("TMPDIR", home.path()))
    };
    let mut worker = start(&["worker", &url, "--cores", "1"]);
    worker.ready_line();
    let mut master = start(&["master", "--port", &port, "--webui-port", "0"]);
    master.ready_line();
    assert!(
        start(&["sql", "--master", &url, "-e", "SELECT 6 * 7"]).finish().success().contains("42")
    );
}

#[test]
fn the_master_refuses_another_version_and_a_blob_outside_its_folder() {
    let cluster = Cluster::start(0);
    let session = cluster.connect();
    let MasterUrl::Cluster(address) = cluster.url.parse().unwrap() else { panic!("not a cluster") };
    RUNTIME.block_on(async {
        let mut master = net::master_client(
            net::connect_master(&address, &Key::read(&key_file()), None).await.unwrap(),
        );
        let refusal = master
            .open_application(ApplicationInfo {
                embr_version: "0.0.0".into(),
                ..Default::default()
            })
            .await
            .unwrap_err();
        assert!(
            refusal.message().contains("embr 0.0.0")
                && refusal.message().contains("install the same version")
        );
        let key = BlobKey {
            application_id: session.setting("spark.app.id").unwrap(),
            hash: "../file".into(),
        };
        assert_eq!(master.get_blob(key).await.unwrap_err().message(), "not a blob's hash");
    });
    assert_eq!(get(format!("{}/app/..%2Fcluster/jobs/", cluster.page)).status, 404);
}

#[test]
fn deep_queries_and_plans_are_refused() {
    let cluster = Cluster::start(1);
    let session = cluster.connect();
    assert!(
        session
            .sql(format!("SELECT {}1", "(".repeat(100_000)))
            .wait()
            .unwrap_err()
            .to_string()
            .contains("2000 levels")
    );
    let script = Script::new(
        "rows <- createDataFrame(cars); for (i in 1:5001) rows <- where(rows, 'speed > 0'); count(rows)",
    );
    run(&mut cluster.submit(&script)).fails_with(&["5000 steps"]);
}

#[test]
fn a_driver_needs_only_one_forwarded_port_or_a_proxy() {
    let cluster = Cluster::start(2);
    let forwarded = Relay::to(&cluster.url, None);
    let proxy = Relay::to(&cluster.url, Some("master.invalid"));
    let script = Script::new(
        "cat(sum(gapplyCollect(createDataFrame(cars), 'speed', function(key, x) x)$dist))",
    );
    assert_eq!(
        run(&mut script.submit(&["--master", &format!("spark://127.0.0.1:{}", forwarded.port)]))
            .success(),
        "2149"
    );
    assert_eq!(
        run(script
            .submit(&["--master", "spark://master.invalid:7077"])
            .env("EMBR_PROXY", format!("socks5://127.0.0.1:{}", proxy.port)))
        .success(),
        "2149"
    );
}

#[test]
fn the_pages_and_the_server_ask_for_their_token_over_https() {
    let cluster = Cluster::start(1);
    let folder = tempfile::tempdir().unwrap();
    let made = rcgen::generate_simple_self_signed(["127.0.0.1".into()]).unwrap();
    let pem = folder.path().join("site.pem");
    std::fs::write(&pem, made.cert.pem() + &made.signing_key.serialize_pem()).unwrap();
    let trusted = reqwest::Certificate::from_pem(made.cert.pem().as_bytes()).unwrap();
    let client = reqwest::Client::builder()
        .no_proxy()
        .redirect(reqwest::redirect::Policy::none())
        .add_root_certificate(trusted)
        .build()
        .unwrap();

    let start = |words: &[&str]| {
        Process::start(
            embr(words)
                .args(["--port", "0", "--require-token", "--tls-cert"])
                .arg(&pem)
                .env("TMPDIR", folder.path()),
        )
    };
    let mut master = start(&["master", "--webui-port", "0"]);
    let mut server = start(&["serve", "--master", &cluster.url, "--allow", "stats"]);
    let session = cluster
        .session()
        .setting("embr.ui.authenticate", true)
        .setting("embr.ui.tlsCert", pem.display())
        .on_notice(drop)
        .connect()
        .wait()
        .unwrap();
    let links = [
        word_in(&master.ready_line(), "https://"),
        session.ui_url().unwrap().into(),
        word_in(&server.ready_line(), "https://"),
    ];
    for (link, path) in
        links.iter().zip(["json/", "api/v1/applications", "/library/stats/R/rnorm/json"])
    {
        let (root, token) = link.split_once("?token=").unwrap();
        let request = || {
            if path.contains("library") {
                client.post(format!("{root}{path}")).json(&serde_json::json!({ "n": 1 }))
            } else {
                client.get(format!("{root}{path}"))
            }
        };
        let welcome = send(client.get(link).header("accept", "text/html"));
        let (cookie, flags) = welcome.header("set-cookie").split_once(';').unwrap();
        assert!(
            !welcome.header("location").contains(token)
                && flags.contains("HttpOnly")
                && flags.contains("Secure")
        );
        for request in [
            request(),
            request().bearer_auth("wrong"),
            request().query(&[("token", "")]),
            request().header("cookie", format!("{cookie}0")),
        ] {
            assert_eq!(send(request).status, 401, "{link}");
        }
        for request in [
            request().bearer_auth(token),
            request().basic_auth("", Some(token)),
            request().query(&[("token", token)]),
            request().header("cookie", cookie),
        ] {
            assert!((200..=201).contains(&send(request).status), "{link}");
        }
    }
}

/// In a network namespace that has nothing else, so that no port is open to the world.
#[test]
fn off_loopback_a_token_is_needed_unasked() {
    let folder = tempfile::tempdir().unwrap();
    let inside = r#"ip link set lo up
        "$0" master --host 0.0.0.0 > ready &
        until grep -q ready ready; do sleep 0.1; done
        for query in "" "$(grep -o '?token=.*' ready)"; do
          curl -s --noproxy '*' -o /dev/null -w '%{http_code} ' "http://127.0.0.1:8080/json/$query"
        done
        kill $!"#;
    let mut command = isolated("unshare");
    assert_eq!(
        run(command
            .args(["--user", "--map-root-user", "--net", "sh", "-c", inside, BINARY])
            .current_dir(&folder))
        .success(),
        "401 200 "
    );
}
