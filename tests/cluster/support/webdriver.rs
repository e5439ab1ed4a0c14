//! Headless Chromium, through ChromeDriver.

use base64::Engine;
use serde_json::{Value, json};

use super::http::{client, get, post, send};
use super::{Process, isolated, wait_for};

pub struct Browser {
    session: String,
    _driver: Process,
    _profile: tempfile::TempDir,
}

impl Browser {
    pub fn start() -> Self {
        let mut driver = Process::start(isolated("chromedriver").arg("--port=0"));
        let profile = tempfile::tempdir().unwrap();
        let port: u16 = driver.until("ChromeDriver", |out| {
            out.split_once("successfully on port ")?.1.split_once('.')?.0.parse().ok()
        });
        let flags = "--headless --disable-gpu --disable-quic --no-first-run --disable-background-networking --disable-component-update --disable-sync --no-proxy-server --disable-dev-shm-usage --window-size=1360,1000";
        let mut flags: Vec<_> = flags.split(' ').map(String::from).collect();
        flags.extend([
            format!("--user-data-dir={}", profile.path().display()),
            "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1".into(),
        ]);
        // Chromium does not start as root with its sandbox.
        flags.extend(nix::unistd::geteuid().is_root().then(|| "--no-sandbox".into()));
        let wanted = json!({ "goog:chromeOptions": { "args": flags }, "goog:loggingPrefs": { "browser": "SEVERE" }, "unhandledPromptBehavior": "ignore" });
        let url = format!("http://127.0.0.1:{port}/session");
        let reply = post(&url, &json!({ "capabilities": { "alwaysMatch": wanted } })).json();
        let id = reply["value"]["sessionId"].as_str().unwrap_or_else(|| panic!("{reply}"));
        Self { session: format!("{url}/{id}"), _driver: driver, _profile: profile }
    }

    #[track_caller]
    fn command(&self, path: &str, body: Value) -> Value {
        let reply = post(format!("{}/{path}", self.session), &body);
        assert_eq!(reply.status, 200, "{path} {body}: {}", reply.text);
        reply.json()["value"].take()
    }

    pub fn open(&self, url: &str) {
        self.command("url", json!({ "url": url }));
    }

    pub fn evaluate(&self, expression: &str) -> Value {
        self.command(
            "execute/sync",
            json!({ "script": format!("return {expression}"), "args": [] }),
        )
    }

    /// The text of the first element that a selector finds, or nothing.
    pub fn text(&self, selector: &str) -> String {
        self.evaluate(&format!("document.querySelector({selector:?})?.textContent ?? ''"))
            .as_str()
            .unwrap()
            .into()
    }

    /// Without loading the page again.
    #[track_caller]
    pub fn wait_for_text(&self, selector: &str, part: &str) {
        wait_for(&format!("{part:?} in {selector}"), || {
            self.text(selector).contains(part).then_some(())
        });
    }

    fn element(&self, selector: &str) -> String {
        let found = self.command("element", json!({ "using": "css selector", "value": selector }));
        found.as_object().unwrap().values().next().unwrap().as_str().unwrap().into()
    }

    pub fn click(&self, selector: &str) {
        self.command(&format!("element/{}/click", self.element(selector)), json!({}));
    }

    pub fn press_enter(&self, selector: &str) {
        self.evaluate(&format!("document.querySelector({selector:?}).focus()"));
        let keys = ["keyDown", "keyUp"].map(|kind| json!({ "type": kind, "value": "\u{e007}" }));
        self.command(
            "actions",
            json!({ "actions": [{ "type": "key", "id": "keys", "actions": keys }] }),
        );
    }

    pub fn confirm(&self) {
        self.command("alert/accept", json!({}));
    }

    pub fn prefer_scheme(&self, scheme: &str) {
        let features = json!({ "features": [{ "name": "prefers-color-scheme", "value": scheme }] });
        self.command(
            "goog/cdp/execute",
            json!({ "cmd": "Emulation.setEmulatedMedia", "params": features }),
        );
    }

    /// What the console has had to complain of.
    pub fn errors(&self) -> Value {
        self.command("se/log", json!({ "type": "browser" }))
    }

    /// Saves a picture in the folder that `SCREENSHOTS` names, if it is set.
    pub fn screenshot(&self, name: &str) {
        let Some(folder) = std::env::var_os("SCREENSHOTS") else { return };
        let height = self.evaluate("Math.min(document.body.scrollHeight, 3000)");
        let whole = json!({ "captureBeyondViewport": true, "clip": { "x": 0, "y": 0, "width": self.evaluate("innerWidth"), "height": height, "scale": 1 } });
        let picture = self.command(
            "goog/cdp/execute",
            json!({ "cmd": "Page.captureScreenshot", "params": whole }),
        );
        let png = base64::engine::general_purpose::STANDARD
            .decode(picture["data"].as_str().unwrap())
            .unwrap();
        std::fs::write(std::path::Path::new(&folder).join(name).with_extension("png"), png)
            .unwrap();
    }

    pub fn url(&self) -> String {
        get(format!("{}/url", self.session)).json()["value"].as_str().unwrap().into()
    }
}

impl Drop for Browser {
    fn drop(&mut self) {
        send(client().delete(&self.session));
    }
}
