#include "offline/driver/parallel/checkpoint.h"

#include <dirent.h>
#include <errno.h>
#include <fcntl.h>
#include <stdio.h>
#include <string.h>
#include <unistd.h>

#include "common/text/words.h"

static const char description_name[] = "description.txt";
static const char version_key[] = "checkpoint format version";

/* An item's file is this header, then its bytes. */
typedef struct {
    char magic[8];
    uint64_t version, identity, index, size, checksum;
} item_header;

/* Each step is invertible, so a change within any one word changes the result. */
static uint64_t checksum(const void *data, size_t size) {
    const char *bytes = data;
    uint64_t sum = size;
    for (size_t at = 0; at < size; at += sizeof sum) {
        uint64_t word = 0;
        if (size - at >= sizeof word)
            memcpy(&word, bytes + at, sizeof word);
        else
            memcpy(&word, bytes + at, size - at);
        sum = (sum ^ word) * 0x9e3779b97f4a7c15U;
        sum ^= sum >> 32;
    }
    return sum;
}

static item_header header_of(const checkpoint *self, checkpoint_item item, const void *data,
                             size_t size) {
    return (item_header){.magic = "kerrnit",
                         .version = CHECKPOINT_FORMAT_VERSION,
                         .identity = self->identity,
                         .index = item.index,
                         .size = size,
                         .checksum = checksum(data, size)};
}

kerrnit_status checkpoint_name(checkpoint *self, const char *output, const char *description,
                               kerrnit_error *error) {
    self->identity = checksum(description, strlen(description));
    if (snprintf(self->folder, sizeof self->folder, "%s.checkpoint", output) >=
        (int)sizeof self->folder)
        return bad_input(error, "the output's path has %zu bytes; the limit is %zu", strlen(output),
                         sizeof self->folder - sizeof ".checkpoint");
    return KERRNIT_OK;
}

void checkpoint_path(const checkpoint *self, const char *name, char path[PATH_SIZE]) {
    snprintf(path, PATH_SIZE, "%s/%.255s", self->folder, name);
}

static void item_path(const checkpoint *self, checkpoint_item item, char path[PATH_SIZE]) {
    snprintf(path, PATH_SIZE, "%s/%.64s-%06zu.item", self->folder, item.stage, item.index);
}

/* ---- Writing ---- */

static kerrnit_status write_whole(const checkpoint *self, const char *path, const void *head,
                                  size_t head_size, const void *body, size_t body_size,
                                  bool durable, kerrnit_error *error) {
    char temporary[PATH_SIZE + 32];
    snprintf(temporary, sizeof temporary, "%s.%ld.partial", path, (long)getpid());
    FILE *file = fopen(temporary, "wb");
    bool written = file && fwrite(head, 1, head_size, file) == head_size &&
                   fwrite(body, 1, body_size, file) == body_size && fflush(file) == 0 &&
                   (!durable || fsync(fileno(file)) == 0);
    if (file && fclose(file) != 0)
        written = false;
    if (!written || rename(temporary, path) != 0) {
        const int cause = errno;
        unlink(temporary);
        return failure(error, "cannot write the checkpoint %s: %s", self->folder, strerror(cause));
    }
    if (durable)
        sync_path(self->folder);
    return KERRNIT_OK;
}

kerrnit_status checkpoint_describe(const checkpoint *self, const char *description,
                                   kerrnit_error *error) {
    char path[PATH_SIZE], head[64];
    checkpoint_path(self, description_name, path);
    snprintf(head, sizeof head, "%s = %d\n", version_key, CHECKPOINT_FORMAT_VERSION);
    return write_whole(self, path, head, strlen(head), description, strlen(description), true,
                       error);
}

kerrnit_status checkpoint_save(const checkpoint *self, checkpoint_item item, const void *data,
                               size_t size, bool durable, kerrnit_error *error) {
    char path[PATH_SIZE];
    item_path(self, item, path);
    const item_header header = header_of(self, item, data, size);
    return write_whole(self, path, &header, sizeof header, data, size, durable, error);
}

/* ---- Reading ---- */

checkpoint_outcome checkpoint_load(const checkpoint *self, checkpoint_item item, void *data,
                                   size_t size) {
    char path[PATH_SIZE];
    item_path(self, item, path);
    FILE *file = fopen(path, "rb");
    if (!file)
        return CHECKPOINT_ABSENT;
    item_header found;
    const bool complete =
        fread(&found, sizeof found, 1, file) == 1 && fread(data, 1, size, file) == size;
    fclose(file);
    if (!complete)
        return CHECKPOINT_DAMAGED;
    const item_header expected = header_of(self, item, data, size);
    return memcmp(&found, &expected, sizeof found) == 0 ? CHECKPOINT_LOADED : CHECKPOINT_DAMAGED;
}

static int line_length(const char *text) {
    const size_t length = strcspn(text, "\n");
    return length < 120 ? (int)length : 120;
}

kerrnit_status checkpoint_check(const checkpoint *self, const char *description,
                                kerrnit_error *error) {
    if (checkpoint_count(self) == 0)
        return KERRNIT_OK;

    char path[PATH_SIZE], found[CHECKPOINT_DESCRIPTION_SIZE + 64] = "", wanted[sizeof found];
    snprintf(wanted, sizeof wanted, "%s = %d\n%s", version_key, CHECKPOINT_FORMAT_VERSION,
             description);
    checkpoint_path(self, description_name, path);
    FILE *file = fopen(path, "rb");
    /* An item may land just after a stopped job has cleared its folder. It bears its job's
     * identity. */
    if (!file && errno == ENOENT)
        return KERRNIT_OK;
    if (!file)
        return bad_input(error, "cannot read %s: %s; --restart discards the checkpoint", path,
                         strerror(errno));
    found[fread(found, 1, sizeof found - 1, file)] = '\0';
    fclose(file);

    size_t line = 0;
    for (size_t at = 0; found[at] == wanted[at]; at++) {
        if (found[at] == '\0')
            return KERRNIT_OK;
        if (found[at] == '\n')
            line = at + 1;
    }
    return bad_input(error,
                     "the checkpoint %s is of another config: it has '%.*s' where this job has "
                     "'%.*s'; use that config, another output, or --restart to discard it",
                     self->folder, line_length(found + line), found + line,
                     line_length(wanted + line), wanted + line);
}

/* ---- The folder ---- */

/* Counts the files with this extension, and deletes them if asked. */
static size_t visit_files(const checkpoint *self, const char *extension, bool delete) {
    DIR *folder = opendir(self->folder);
    if (!folder)
        return 0;
    size_t count = 0;
    for (const struct dirent *entry; (entry = readdir(folder));) {
        if (!has_extension(entry->d_name, extension))
            continue;
        count++;
        if (delete)
            unlinkat(dirfd(folder), entry->d_name, 0);
    }
    closedir(folder);
    return count;
}

size_t checkpoint_count(const checkpoint *self) {
    return visit_files(self, ".item", false);
}

void checkpoint_tidy(const checkpoint *self) {
    visit_files(self, ".partial", true);
}

void checkpoint_clear(const checkpoint *self) {
    visit_files(self, ".item", true);
    char path[PATH_SIZE];
    checkpoint_path(self, description_name, path);
    unlink(path);
}
