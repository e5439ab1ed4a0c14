//! HDFS and a Hive metastore in one folder, with Kerberos or without.

use std::path::PathBuf;
use std::process::Command;

use super::servers::{Service, spark_home};
use super::{checkout, isolated, run};

pub struct Hadoop {
    pub hdfs: Service,
    pub metastore: Service,
    kdc: Option<Service>,
}

impl Hadoop {
    pub fn open() -> Self {
        let hdfs = Service::start("hdfs");
        Self { metastore: hdfs.beside("hive-metastore", &[]), hdfs, kdc: None }.with_hive_site()
    }

    /// With the variables of `tests/services/secure-hdfs`.
    pub fn secured(variables: &[(&str, &str)]) -> Self {
        let kdc = Service::start("kerberos");
        let hdfs = kdc.beside("secure-hdfs", variables);
        let metastore = kdc.beside("secure-metastore", variables);
        Self { hdfs, metastore, kdc: Some(kdc) }.with_hive_site()
    }

    fn with_hive_site(self) -> Self {
        let text = format!(
            "<configuration>
              <property name='hive.metastore.uris' value='{}'/>
              <property name='hive.metastore.sasl.enabled' value='{}'/>
              <property name='hive.metastore.kerberos.principal' value='hive/_HOST@EMBR.TEST'/>
            </configuration>",
            self.metastore.url.replace("127.0.0.1", "localhost"),
            self.kdc.is_some()
        );
        std::fs::create_dir(self.path("hive-conf")).unwrap();
        std::fs::write(self.path("hive-conf/hive-site.xml"), text).unwrap();
        self
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.hdfs.folder.path().join(name)
    }

    /// Gives a driver Hive's settings and alice's ticket, and HDFS's unless it has Hadoop's already.
    pub fn aim<'a>(&self, command: &'a mut Command) -> &'a mut Command {
        if command.get_envs().all(|(name, _)| name != "HADOOP_CONF_DIR") {
            let name = if self.kdc.is_some() { "secure-hdfs-conf" } else { "hdfs-conf" };
            command.env("HADOOP_CONF_DIR", self.path(name));
        }
        command
            .env("HIVE_CONF_DIR", self.path("hive-conf"))
            .env("KRB5_CONFIG", self.path("krb5.conf"))
            .env("KRB5CCNAME", self.path("alice.ccache"))
    }

    /// Adds a table for the Parquet files at a path in HDFS. A column is written as `NAME:TYPE`.
    pub fn create_table(&self, name: &str, path: &str, columns: &[&str]) {
        let settings = self.path("secure-metastore-conf");
        let jars = spark_home().join("jars/*");
        let mut java = isolated("java");
        java.args(["-XX:TieredStopAtLevel=1", "-cp"])
            .arg(std::env::join_paths([&settings, &jars]).unwrap())
            .arg(format!("-Djava.security.krb5.conf={}", self.path("krb5.conf").display()))
            .arg("--add-exports=java.security.jgss/sun.security.krb5=ALL-UNNAMED")
            .arg(checkout().join("tests/services/CreateTable.java"))
            .args([&self.metastore.url, name, &format!("{}{path}", self.hdfs.url)])
            .args(columns);
        run(self.aim(&mut java)).success();
    }

    /// How often the NameNode has done this to a delegation token: `Creating password`, `renewal` or
    /// `cancel`.
    pub fn token_events(&self, what: &str) -> usize {
        let log = std::fs::read_to_string(self.path("secure-hdfs-namenode.log")).unwrap();
        log.lines().filter(|line| line.contains(what) && line.contains("for identifier")).count()
    }
}
