#!/bin/sh
# Runs in the container of scripts/check-service.
set -eu
trap '[ $? = 0 ] || journalctl --no-pager -n 30 -u airdex-station' EXIT

soon() {
    for _ in $(seq 40); do
        if eval "$1" >/dev/null 2>&1; then
            echo "yes: $1"
            return
        fi
        sleep 0.5
    done
    echo "never: $1"
    exit 1
}

hears() {
    airdex-listen --key /etc/airdex/station.key --lon 13.4 --lat 52.5 --knn 1 --timeout 3 | grep -q "$1"
}

unit() {
    systemctl show --value --property "$1" airdex-station
}

rm -rf /etc/airdex /var/lib/private/airdex
mkdir -p /etc/airdex /etc/systemd/system/airdex-station.service.d
cp /usr/share/airdex/station.ini /etc/airdex
systemctl start airdex-station
soon 'curl -fs http://127.0.0.1:7780/healthz'
soon 'curl -fs http://127.0.0.1:7780/page/leaflet.js'

printf 'id,lon,lat\nnear,13.401,52.5\n' >/etc/airdex/feed.csv
(umask 077 && head -c 16 /dev/urandom | od -An -tx1 | tr -d ' ' >/etc/airdex/station.key)
printf '[Service]\nLoadCredential=key:/etc/airdex/station.key\n' >/etc/systemd/system/airdex-station.service.d/key.conf
printf 'feed = /etc/airdex/feed.csv\nhttp = 7780\nrate = 38400\nkey = /run/credentials/airdex-station.service/key\n' >/etc/airdex/station.ini
systemctl daemon-reload
systemctl restart airdex-station
soon 'hears near'

echo 'name = reloaded' >>/etc/airdex/station.ini
systemctl reload airdex-station
soon 'curl -fs http://127.0.0.1:7780/page/status.json | grep -q reloaded'

sed -i /^feed/d /etc/airdex/station.ini
echo 'listen = 7701' >>/etc/airdex/station.ini
sleep 2
kill -KILL "$(unit MainPID)"
soon 'unit NRestarts | grep -qx 1'
soon 'hears near'

echo 'no-such-option = 1' >>/etc/airdex/station.ini
systemctl restart airdex-station
soon 'unit ActiveState | grep -qx failed'
rm -r /etc/systemd/system/airdex-station.service.d
echo "the unit works"
