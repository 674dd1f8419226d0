#!/usr/bin/env bash
# Runs a command beside a real one-node Slurm. Private namespaces leave it only loopback, hide this
# machine's own Slurm settings from it, and end every process that it started.
set -euo pipefail

if [ "$(id -u)" != 0 ]; then
    exec sudo "$0" "$@"
fi

if [ -z "${IN_SLURM_SANDBOX:-}" ]; then
    if ! (command -v slurmctld && command -v slurmd && command -v sbatch && command -v munged && command -v ip) >/dev/null; then
        if [ ! -e /usr/sbin/policy-rc.d ]; then # keep the packages from starting their services
            printf '#!/bin/sh\nexit 101\n' >/usr/sbin/policy-rc.d
            chmod +x /usr/sbin/policy-rc.d
            trap 'rm -f /usr/sbin/policy-rc.d' EXIT
        fi
        apt-get update -qq
        DEBIAN_FRONTEND=noninteractive apt-get install -qq -y --no-install-recommends \
            slurmctld slurmd slurm-client munge iproute2 >/dev/null
    fi
    IN_SLURM_SANDBOX=1 unshare --net --mount --pid --uts --fork --kill-child --mount-proc "$0" "$@"
    exit
fi

hostname localhost
ip link set lo up
ip addr add 127.0.0.2/8 dev lo # without a second address, getaddrinfo finds no network at all
for folder in /etc/slurm /etc/munge /run/munge /var/lib/munge /var/log/munge /var/lib/slurm; do
    mkdir -p "$folder"
    mount -t tmpfs -o mode=755 tmpfs "$folder"
done

# Snakemake's job steps drop SLURM_CONF, so the file must be in its usual place.
cat >/etc/slurm/slurm.conf <<SETTINGS
ClusterName=test
SlurmctldHost=localhost(127.0.0.1)
SlurmUser=root
AuthType=auth/munge
CommunicationParameters=NoCtldInAddrAny,NoInAddrAny
ProctrackType=proctrack/linuxproc
TaskPlugin=task/none
JobAcctGatherType=jobacct_gather/none
AccountingStorageType=accounting_storage/none
MpiDefault=none
SelectType=select/cons_tres
SelectTypeParameters=CR_Core_Memory
SlurmdParameters=config_overrides
DefMemPerCPU=1000
ReturnToService=2
MinJobAge=600
StateSaveLocation=/var/lib/slurm/state
SlurmdSpoolDir=/var/lib/slurm/spool
SlurmctldPidFile=/var/lib/slurm/slurmctld.pid
SlurmdPidFile=/var/lib/slurm/slurmd.pid
SlurmctldLogFile=/var/lib/slurm/slurmctld.log
SlurmdLogFile=/var/lib/slurm/slurmd.log
NodeName=localhost NodeAddr=127.0.0.1 CPUs=2 RealMemory=8000
PartitionName=debug Nodes=ALL Default=YES MaxTime=INFINITE State=UP
SETTINGS
mkdir /var/lib/slurm/state /var/lib/slurm/spool
mungekey --create
munged
slurmctld
slurmd

for _ in $(seq 60); do
    if [ "$(sinfo --noheader --format=%t 2>/dev/null)" = idle ]; then
        "$@"
        exit
    fi
    sleep 1
done
tail /var/lib/slurm/*.log >&2
echo "Slurm did not come up" >&2
exit 1
