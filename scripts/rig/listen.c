// listen NAME OUTFILE [SOURCE]: be the ALSA sequencer client NAME and log what arrives.
//
// Prints its process id once the port exists and goes on in the background until SIGTERM.
// With SOURCE (CLIENT:PORT) it subscribes to that port. One line a message: seconds as
// stamped by the kernel on delivery, then the bytes in hex.
#include <alsa/asoundlib.h>
#include <sched.h>
#include <signal.h>

static volatile sig_atomic_t stopped;
static void stop(int signal_number) { stopped = signal_number; }

static int must(int result, const char *what) {
    if (result >= 0) return result;
    fprintf(stderr, "listen: %s: %s\n", what, snd_strerror(result));
    exit(1);
}

static snd_seq_t *open_stamping_port(const char *name, const char *source) {
    snd_seq_t *seq;
    must(snd_seq_open(&seq, "default", SND_SEQ_OPEN_DUPLEX, SND_SEQ_NONBLOCK), "open");
    snd_seq_set_client_name(seq, name);
    snd_seq_set_client_pool_input(seq, 2000);
    int queue = must(snd_seq_alloc_queue(seq), "queue");

    snd_seq_port_info_t *port;
    snd_seq_port_info_alloca(&port);
    snd_seq_port_info_set_name(port, name);
    // Like a synth it can also be listened to, though it never sends.
    snd_seq_port_info_set_capability(port, SND_SEQ_PORT_CAP_WRITE | SND_SEQ_PORT_CAP_SUBS_WRITE |
                                               SND_SEQ_PORT_CAP_READ | SND_SEQ_PORT_CAP_SUBS_READ);
    snd_seq_port_info_set_type(port, SND_SEQ_PORT_TYPE_MIDI_GENERIC | SND_SEQ_PORT_TYPE_APPLICATION);
    snd_seq_port_info_set_timestamping(port, 1);
    snd_seq_port_info_set_timestamp_real(port, 1);
    snd_seq_port_info_set_timestamp_queue(port, queue);
    must(snd_seq_create_port(seq, port), "port");
    snd_seq_start_queue(seq, queue, NULL);
    snd_seq_drain_output(seq);

    if (source) {
        snd_seq_addr_t from;
        must(snd_seq_parse_address(seq, &from, source), source);
        must(snd_seq_connect_from(seq, snd_seq_port_info_get_port(port), from.client, from.port), source);
    }
    return seq;
}

static void drain(snd_seq_t *seq, snd_midi_event_t *decoder, FILE *log) {
    static unsigned char bytes[1 << 16];
    snd_seq_event_t *event;
    int result;
    while ((result = snd_seq_event_input(seq, &event)) >= 0) {
        long count = snd_midi_event_decode(decoder, bytes, sizeof bytes, event);
        if (count <= 0) continue;
        fprintf(log, "%u.%09u", event->time.time.tv_sec, event->time.time.tv_nsec);
        for (long i = 0; i < count; i++) fprintf(log, " %02x", bytes[i]);
        fputc('\n', log);
    }
    if (result == -ENOSPC) fputs("listen: overrun, messages were lost\n", stderr);
}

int main(int argc, char **argv) {
    if (argc < 3) return fputs("usage: listen NAME OUTFILE [SOURCE]\n", stderr), 2;
    snd_seq_t *seq = open_stamping_port(argv[1], argc > 3 ? argv[3] : NULL);
    snd_midi_event_t *decoder;
    must(snd_midi_event_new(16, &decoder), "decoder");
    snd_midi_event_no_status(decoder, 1);
    FILE *log = fopen(argv[2], "w");
    if (!log) return perror(argv[2]), 1;
    // Large enough that each flush, and so what a reader sees, ends with a whole line.
    static char buffer[1 << 20];
    setvbuf(log, buffer, _IOFBF, sizeof buffer);
    signal(SIGTERM, stop);

    pid_t child = fork();
    if (child) return printf("%d\n", child) < 0;
    fclose(stdout);

    // Above any load, below the program under test: the stamps do not depend on this process.
    sched_setscheduler(0, SCHED_FIFO, &(struct sched_param){.sched_priority = 1});
    for (int is_last = 0; !is_last;) {
        usleep(20000);
        is_last = stopped;
        drain(seq, decoder, log);
        if (fflush(log)) return perror(argv[2]), 1;
    }
}
