// Reads one SML transport frame from stdin, has libsml parse it as often as
// the argument says, and prints the CPU time of one parse in nanoseconds and
// the number of entries found.
#include <sml/sml_file.h>
#include <stdio.h>
#include <stdlib.h>
#include <time.h>

// libsml takes the messages without the start and end sequences.
enum { SEQUENCE = 8 };

// Freeing is left out of the time. A group is long enough to hide the cost of
// reading the clock, and short enough to stay in the cache.
enum { GROUP = 8 };

static double cpu_nanoseconds(void) {
	struct timespec now;
	clock_gettime(CLOCK_PROCESS_CPUTIME_ID, &now);
	return now.tv_sec * 1e9 + now.tv_nsec;
}

static int count_entries(sml_file *file) {
	int entries = 0;
	for (int i = 0; i < file->messages_len; i++) {
		sml_message_body *body = file->messages[i]->message_body;
		if (*body->tag != SML_MESSAGE_GET_LIST_RESPONSE)
			continue;
		for (sml_list *entry = ((sml_get_list_response *)body->data)->val_list; entry; entry = entry->next)
			entries++;
	}
	return entries;
}

int main(int argc, char **argv) {
	static unsigned char frame[4096];
	size_t length = fread(frame, 1, sizeof frame, stdin);
	int count = argc == 2 ? atoi(argv[1]) : 0;
	if (count < 1 || length <= 2 * SEQUENCE) {
		fprintf(stderr, "usage: %s COUNT < FRAME\n", argv[0]);
		return 2;
	}
	unsigned char *messages = frame + SEQUENCE;
	length -= 2 * SEQUENCE;

	sml_file *first = sml_file_parse(messages, length);
	int entries = count_entries(first);
	sml_file_free(first);

	double spent = 0;
	int parsed = 0;
	for (; parsed < count; parsed += GROUP) {
		sml_file *files[GROUP];
		double start = cpu_nanoseconds();
		for (int i = 0; i < GROUP; i++)
			files[i] = sml_file_parse(messages, length);
		spent += cpu_nanoseconds() - start;
		for (int i = 0; i < GROUP; i++)
			sml_file_free(files[i]);
	}
	printf("%f %d\n", spent / parsed, entries);
	return 0;
}
