//! TLS with a private authority. The certificates are made by `openssl`.

use crate::harness::{Desk, Process};
use crate::problems::PLATING;

fn secure_farm(desk: &mut Desk, flags: &str) -> Process {
    desk.shell(
        "set -e
        make() { openssl req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -days 2 \
                 -subj /CN=$1 -keyout $1.key -out $1.pem ${@:2}; }
        leaf='-CA ca.pem -CAkey ca.key -addext basicConstraints=CA:FALSE'
        make ca; make stranger; make member $leaf
        make server $leaf -addext subjectAltName=IP:127.0.0.1",
    )
    .exits(0);
    let mut coordinator = desk.start(&format!(
        "coordinator --listen 127.0.0.1:0 --data-dir data --tls-cert server.pem --tls-key server.key {flags}"
    ));
    let url = coordinator.url();
    assert!(url.starts_with("https://"), "{url}");
    desk.set("SHOPFARM_COORDINATOR", &url);
    coordinator
}

#[test]
fn only_a_client_that_trusts_the_authority_gets_through() {
    let mut desk = Desk::new();
    let mut coordinator = secure_farm(&mut desk, "");
    let plain = coordinator.url().replace("https", "http");
    let refused = [
        (desk.start("status --tls-ca stranger.pem"), "certificate"),
        (desk.start(&format!("status --coordinator {plain}")), "--tls-ca"),
    ];
    let _worker = desk.start("worker --tls-ca ca.pem");
    desk.run(&format!("submit {PLATING} --tls-ca ca.pem")).exits(0);
    desk.run(&format!("status --coordinator {plain} --tls-ca ca.pem")).exits(0);
    for (client, hint) in refused {
        client.wait().exits(1).says(hint);
    }
}

#[test]
fn a_coordinator_with_an_authority_asks_clients_for_certificates() {
    let mut desk = Desk::new();
    let _coordinator = secure_farm(&mut desk, "--tls-ca ca.pem");
    let nameless = desk.start("status --tls-ca ca.pem");
    let stranger =
        desk.start("status --tls-ca ca.pem --tls-cert stranger.pem --tls-key stranger.key");
    desk.run("status --tls-ca ca.pem --tls-cert member.pem --tls-key member.key").exits(0);
    nameless.wait().exits(1);
    stranger.wait().exits(1);

    let other = "coordinator --listen 127.0.0.1:0 --data-dir other --tls-cert server.pem";
    desk.run(other).exits(2).says("--tls-key");
    desk.run(&format!("{other} --tls-key member.key")).exits(2).says("member.key");
    desk.run(&format!("{other} --tls-key ca.pem")).exits(2).says("no private key");
}
