//! HDFS's delegation tokens, with which a process acts for a user whose ticket it does not have.
//!
//! A token lapses unless it is renewed, by default daily, and cannot be renewed beyond its last day,
//! by default the seventh. So it is renewed in the background, and replaced at half of its life. The
//! old one stays valid for the jobs that have it.

use std::collections::HashMap;
use std::sync::Arc;
use std::time::{Duration, SystemTime};

use tokio::sync::Mutex;
use tokio::time::{sleep, timeout};
use tokio_util::task::AbortOnDropHandle;

use crate::error::cannot_sign_in;
use crate::messages::{AboutToken, NewExpiry, NewToken, TokenRequest};
use crate::{
    Error, Identity, Keyring, Login, Result, Server, Settings, Token, credentials, namenodes,
    token_file,
};

const PROTOCOL: &str = "org.apache.hadoop.hdfs.protocol.ClientProtocol";
/// A renewal may fail several times before the token lapses.
const RENEWALS_PER_PERIOD: u32 = 4;
/// A token that cannot be cancelled lapses by itself, so nobody should wait long for that.
const CANCEL_PATIENCE: Duration = Duration::from_secs(10);

/// The tokens of one application.
#[derive(Default)]
pub struct Delegations {
    /// The latest token for each file system.
    pub keyring: Keyring,
    state: Mutex<State>,
}

#[derive(Default)]
struct State {
    /// By authority. A file system that turns out to need no token has `None`.
    latest: HashMap<String, Option<Latest>>,
    /// All that are to be cancelled, with the tasks that renew them.
    issued: Vec<(NameNode, Token, Option<AbortOnDropHandle<()>>)>,
}

/// Its times are by the wall clock, which also runs while this machine sleeps.
struct Latest {
    namenode: NameNode,
    half_life: SystemTime,
    lapses: Arc<parking_lot::Mutex<SystemTime>>,
}

#[derive(Clone)]
struct NameNode {
    addresses: Vec<String>,
    login: Login,
}

impl Delegations {
    /// Makes sure that the keyring has a good token for a file system.
    pub async fn ensure(&self, authority: &str, settings: &Settings, login: &Login) -> Result<()> {
        if !token_file::exists() && login.0.is_some() {
            cannot_sign_in!(
                "spark.kerberos.keytab cannot be used for HDFS in a program of your own, or beside \
                 {}; name the keytab in the variable KRB5_CLIENT_KTNAME instead",
                token_file::VARIABLE
            );
        }
        let addresses = namenodes::addresses(authority, settings);
        let namenode = NameNode { addresses, login: login.clone() };
        match self.refresh(&mut *self.state.lock().await, authority, namenode).await {
            // The user's own file of tokens may be all that they have, and all that they need.
            Err(Error::SignIn(_)) if token_file::given().is_some() => Ok(()),
            outcome => outcome,
        }
    }

    /// Replaces the tokens that are due, where it can. A job that needs one of the others will say so.
    pub async fn refresh_all(&self) {
        let mut state = self.state.lock().await;
        let known = |(authority, latest): (&String, &Option<Latest>)| {
            Some((authority.clone(), latest.as_ref()?.namenode.clone()))
        };
        for (authority, namenode) in state.latest.iter().filter_map(known).collect::<Vec<_>>() {
            self.refresh(&mut state, &authority, namenode).await.ok();
        }
    }

    async fn refresh(&self, state: &mut State, authority: &str, namenode: NameNode) -> Result<()> {
        let now = SystemTime::now();
        let is_usable = match state.latest.get(authority) {
            Some(None) => return Ok(()),
            Some(Some(latest)) if latest.namenode.login == namenode.login => {
                let is_usable = now < *latest.lapses.lock();
                if is_usable && now < latest.half_life {
                    return Ok(());
                }
                is_usable
            }
            _ => false,
        };
        match self.replace(state, authority, namenode).await {
            Err(Error::Unsecured(_)) => drop(state.latest.insert(authority.into(), None)),
            Err(error) if !is_usable => return Err(error),
            _ => {}
        }
        Ok(())
    }

    async fn replace(&self, state: &mut State, authority: &str, namenode: NameNode) -> Result<()> {
        let login = namenode.login.clone();
        let principal = tokio::task::spawn_blocking(move || login.principal()).await;
        let principal = principal.map_err(|error| Error::SignIn(error.to_string()))??;
        let now = SystemTime::now();
        let token = namenode.issue(principal).await?;
        let Some((issued_ms, last_ms)) = credentials::lifetime(&token) else {
            cannot_sign_in!("the NameNode has given a token that cannot be read")
        };
        // The NameNode's clock need not agree with ours, so only its spans of time count.
        let since_issue = |ms: u64| Duration::from_millis(ms.saturating_sub(issued_ms));
        let period = since_issue(namenode.renew(&token).await?);
        let lapses = Arc::new(parking_lot::Mutex::new(now + period));
        let end = now + since_issue(last_ms);
        let renewing = namenode.clone().keep_renewing(token.clone(), period, end, lapses.clone());
        let renewing = AbortOnDropHandle::new(tokio::spawn(renewing));
        state.issued.push((namenode.clone(), token.clone(), Some(renewing)));
        let kept = self.keyring.insert(authority, token);
        kept.map_err(|source| Error::Io { what: "cannot keep a token".into(), source })?;
        let half_life = now + since_issue(last_ms) / 2;
        state.latest.insert(authority.into(), Some(Latest { namenode, half_life, lapses }));
        Ok(())
    }

    /// A token for Hadoop's own clients, which another principal renews.
    pub async fn issue_for(
        &self,
        renewer: &str,
        authority: &str,
        settings: &Settings,
        login: &Login,
    ) -> Result<Token> {
        let service = namenodes::service(authority, settings).await;
        let service = service.map_err(|source| Error::Io { what: authority.into(), source })?;
        let addresses = namenodes::addresses(authority, settings);
        let namenode = NameNode { addresses, login: login.clone() };
        let token = Token { service, ..namenode.issue(renewer.into()).await? };
        self.state.lock().await.issued.push((namenode, token.clone(), None));
        Ok(token)
    }

    /// Makes every token that has been issued worthless.
    pub async fn cancel_all(&self) {
        let State { issued, .. } = std::mem::take(&mut *self.state.lock().await);
        for (namenode, token, renewing) in issued {
            drop(renewing);
            let mut server = namenode.server();
            let request = AboutToken { token };
            timeout(CANCEL_PATIENCE, server.call::<()>("cancelDelegationToken", &request))
                .await
                .ok();
        }
    }
}

impl NameNode {
    fn server(&self) -> Server {
        let identity = Identity::Ticket(self.login.clone());
        Server::new("the NameNode", self.addresses.clone(), PROTOCOL, identity)
    }

    async fn issue(&self, renewer: String) -> Result<Token> {
        let request = TokenRequest { renewer };
        let reply: NewToken = self.server().call("getDelegationToken", &request).await?;
        reply.token.ok_or_else(|| Error::Unsecured(self.addresses.join(" or ")))
    }

    /// Gives the time at which it now lapses.
    async fn renew(&self, token: &Token) -> Result<u64> {
        let request = AboutToken { token: token.clone() };
        let reply: NewExpiry = self.server().call("renewDelegationToken", &request).await?;
        Ok(reply.milliseconds)
    }

    async fn keep_renewing(
        self,
        token: Token,
        period: Duration,
        end: SystemTime,
        lapses: Arc<parking_lot::Mutex<SystemTime>>,
    ) {
        loop {
            sleep(period / RENEWALS_PER_PERIOD).await;
            let now = SystemTime::now();
            if now >= *lapses.lock() {
                return;
            }
            match self.renew(&token).await {
                Ok(_) => *lapses.lock() = end.min(now + period),
                Err(error) => tracing::warn!("cannot renew a token for HDFS: {error}"),
            }
        }
    }
}
