#!/bin/busybox sh
# The guest's first process.
/bin/busybox --install -s /bin
export PATH=/bin
mkdir -p /dev /proc /sys /run /tmp
mount -t devtmpfs dev /dev
mount -t proc proc /proc
mount -t sysfs sys /sys
printf 'root:x:0:\ndialout:x:20:\ni2c:x:21:\nspi:x:22:\n' >/etc/group
for port in /dev/ttyS1 /dev/ttyS2 /dev/ttyS3; do stty -F $port 115200 raw -echo clocal; done
systemd-udevd --daemon --children-max=1
depmod
modprobe -a i2c-dev i2c-piix4 at24 relay usbhid hid-generic ftdi_sio vhci-hcd
modprobe spidev 2>/dev/null
modprobe i2c-stub chip_addr=0x48
# USB traffic has an agent of its own, because some calls into libusb block until the device answers.
node /app/all/agent.cjs /dev/ttyS3 &
node /app/all/agent.cjs /dev/ttyS1
poweroff -f
