#!/bin/sh
# Runs inside the guest's root before its first boot.
set -eu

rm /usr/sbin/policy-rc.d
echo '127.0.0.1 localhost guest broker.test' >/etc/hosts
echo guest >/etc/hostname
: >/etc/resolv.conf
echo '/dev/vda / ext4 defaults 0 0' >/etc/fstab
ln -sf /usr/share/zoneinfo/Asia/Kathmandu /etc/localtime
systemctl mask apt-daily.timer apt-daily-upgrade.timer serial-getty@.service

useradd --create-home --groups docker pi
echo 'pi ALL=(ALL) NOPASSWD: ALL' >/etc/sudoers.d/pi
echo 'APT::Get::Assume-Yes "true"; APT::Install-Recommends "false";' >/etc/apt/apt.conf.d/90unattended
chown -R pi /opt/origin.git

# Port 1883 is for the gateway, 8883 needs TLS and a login, and the tests watch on 1885.
cd /etc/mosquitto
openssl req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -subj /CN=broker.test \
    -addext subjectAltName=DNS:broker.test -keyout key.pem -out cert.pem 2>/dev/null
mosquitto_passwd -b -c passwords display2mqtt released-password
mosquitto_passwd -b passwords shop own-password
chmod 644 key.pem passwords
cat >mosquitto.conf <<'TEXT'
per_listener_settings true
listener 1883 127.0.0.1
allow_anonymous true
listener 1885 127.0.0.1
allow_anonymous true
listener 8883 127.0.0.1
password_file /etc/mosquitto/passwords
certfile /etc/mosquitto/cert.pem
keyfile /etc/mosquitto/key.pem
TEXT

# The tests' way in: each line on the second serial port is a script in Base64, to run as pi.
cat >/usr/local/bin/obey <<'TEXT'
#!/bin/sh
exec <>/dev/ttyS1 >&0
stty raw -echo
echo ready
while read -r line; do
    echo "$line" | base64 -d >/run/script
    setpriv --reuid pi --regid pi --init-groups env HOME=/home/pi bash -e /run/script >/run/output 2>&1 </dev/null
    echo "done $? $(base64 -w0 /run/output)"
done
TEXT
chmod +x /usr/local/bin/obey
cat >/etc/systemd/system/obey.service <<'TEXT'
[Unit]
After=docker.service mosquitto.service
[Service]
ExecStart=/usr/local/bin/obey
[Install]
WantedBy=multi-user.target
TEXT
systemctl enable obey.service
