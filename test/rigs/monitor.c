/* A monitor such as a board's own firmware might have, for an ATmega328P. It reaches RAM from 0x400 to 0x4ff.
 *
 * Text, echoed, with a prompt:   rSIZE ADDRESS -> ADDRESS: VALUE     wSIZE ADDRESS VALUE -> OK     else ERR ...
 * Binary, with a CRC-16/XMODEM:  a5 01 ADDRESS -> 5a 00 VALUE        a5 02 ADDRESS VALUE -> 5a 00  else 5a ee
 * A binary address is two bytes and the CRC two, both high byte first; a value is four, low byte first.
 */
#include <avr/interrupt.h>
#include <avr/io.h>
#include <stdio.h>
#include <string.h>
#include <util/crc16.h>

static volatile uint8_t queue[64], head, tail;
static uint16_t crc;

ISR(USART_RX_vect) { queue[head++ % 64] = UDR0; }

static uint8_t get(void) {
  while (head == tail) {}
  uint8_t byte = queue[tail++ % 64];
  crc = _crc_xmodem_update(crc, byte);
  return byte;
}

static void put(uint8_t byte) {
  loop_until_bit_is_set(UCSR0A, UDRE0);
  UDR0 = byte;
  crc = _crc_xmodem_update(crc, byte);
}

static void print(const char *text) {
  while (*text) put(*text++);
}

static int reachable(unsigned long address, unsigned size) {
  return size <= 4 && address >= 0x400 && address + size <= 0x500;
}

static void run_frame(void) {
  uint8_t value[4];
  crc = _crc_xmodem_update(0, 0xa5);
  uint8_t writes = get() == 2;
  uint16_t address = get() << 8;
  address |= get();
  for (int i = 0; writes && i < 4; i++) value[i] = get();
  get();
  get();
  uint8_t good = crc == 0 && reachable(address, 4);
  if (good && writes) memcpy((void *)address, value, 4);
  crc = 0;
  put(0x5a);
  put(good ? 0x00 : 0xee);
  for (int i = 0; good && !writes && i < 4; i++) put(((uint8_t *)address)[i]);
  uint16_t sum = crc;
  put(sum >> 8);
  put(sum);
}

static void run_line(const char *line) {
  char verb, reply[32];
  unsigned size;
  unsigned long address, value = 0;
  int count = sscanf(line, "%c%u %lx %lx", &verb, &size, &address, &value);
  if (count != (verb == 'w' ? 4 : 3)) return print("ERR syntax\r\n");
  if (!reachable(address, size)) return print("ERR bus fault\r\n");
  if (verb == 'w') {
    memcpy((void *)(unsigned)address, &value, size);
    return print("OK\r\n");
  }
  memcpy(&value, (void *)(unsigned)address, size);
  sprintf(reply, "%08lx: 0x%08lX\r\n", address, value);
  print(reply);
}

int main(void) {
  char line[48];
  uint8_t length = 0;
  UBRR0 = 8;
  UCSR0B = _BV(RXEN0) | _BV(TXEN0) | _BV(RXCIE0);
  sei();
  print("Monitor ready\r\n> ");
  for (;;) {
    uint8_t byte = get();
    if (byte == 0xa5) {
      run_frame();
    } else if (byte == '\r' || byte == 3) {
      line[length] = 0;
      length = 0;
      print("\r\n");
      if (byte == '\r') run_line(line);
      print("> ");
    } else if (length < sizeof line - 1) {
      put(line[length++] = byte);
    }
  }
}
