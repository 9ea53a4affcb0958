scrape_configs:
  - job_name: shopfarm
    scrape_interval: 5s
    # Beside this file. Under TLS, add `scheme: https` and `tls_config: {ca_file: ca.pem}`.
    authorization:
      credentials_file: token
    static_configs:
      - targets: ["127.0.0.1:7411"]
