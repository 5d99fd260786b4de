#!/bin/busybox sh
# The guest's first process. It runs each script that comes down the serial line, and answers with its status.
/bin/busybox --install -s /bin
ln -s /bin/busybox /sbin/modprobe
mount -t proc proc /proc
mount -t sysfs sysfs /sys
mount -t devtmpfs devtmpfs /dev
stty raw -echo
printf '\036%d\036' 0
while read -r -d "$(printf '\036')" script; do
  sh -ec "$script" </dev/null 2>&1
  printf '\036%d\036' $?
done
