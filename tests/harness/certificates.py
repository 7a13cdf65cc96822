import subprocess


class Authority:
    """A certificate authority in a folder, on the openssl command."""

    def __init__(self, folder, name, signer=None):
        self._folder = folder / name
        self._folder.mkdir()
        self.file = self._folder / "ca.crt"
        signing = ["-CA", signer.file, "-CAkey", signer.file.with_suffix(".key")] if signer else []
        self._request("ca", f"/CN={name}", "-x509", *signing, "-days", "2", "-out", self.file)
        (self._folder / "index").touch()
        (self._folder / "ca.cnf").write_text(
            "[ca]\ndefault_ca=ours\n[any]\ncommonName=supplied\n[ours]\ndatabase=index\n"
            "new_certs_dir=.\nserial=serial\ndefault_md=sha256\npolicy=any\ncopy_extensions=copy\n"
        )

    def _openssl(self, *arguments):
        subprocess.run(["openssl", *arguments], cwd=self._folder, check=True, capture_output=True)

    def _request(self, name, subject, *more):
        key = ["-newkey", "ec", "-pkeyopt", "ec_paramgen_curve:P-256", "-nodes"]
        self._openssl("req", *key, "-keyout", f"{name}.key", "-subj", subject, *more)

    def issue(self, name, expired=False):
        """The files of a certificate for this host name or IPv6 address, and of its key."""
        alternative = f"subjectAltName={'IP' if ':' in name else 'DNS'}:{name}"
        subject = "/CN=by address" if ":" in name else f"/CN={name}"
        self._request(name, subject, "-addext", alternative, "-out", "csr")
        dates = ["-startdate", "200101000000Z", "-enddate", "210101000000Z"]
        signing = ["-config", "ca.cnf", "-cert", "ca.crt", "-keyfile", "ca.key", "-create_serial"]
        files = ["-in", "csr", "-out", f"{name}.crt"]
        self._openssl("ca", "-batch", *signing, *files, *(dates if expired else ["-days", "2"]))
        return str(self._folder / f"{name}.crt"), str(self._folder / f"{name}.key")
