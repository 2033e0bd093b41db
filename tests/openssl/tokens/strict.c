/*
 * A PKCS#11 token for tests, with what SoftHSM lacks: 512-bit keys, key agreement, a count of
 * tries, removal and the rule for fork. Its mathematics is libgcrypt's.
 *
 * Each folder $STRICT_TOKEN/0 and /1 is a slot, whose files are its state and its switches:
 *
 *   present    The token's label, then a line that changes whenever it is put back
 *   pin, tries The PIN, and how many wrong ones it still takes
 *   objects    What is stored
 *   log        Appended to: "login ok", "login wrong", "signing wrong", "sign", "derive",
 *              "finalize", "asked" when its holder is, what it takes or refuses of the forms
 *              below, and "VIOLATION: ..." for whatever PKCS#11 forbids a caller
 *
 *   garble       Signatures are wrong        no-derive  No key agreement is listed
 *   misderive    The UKM is read backwards   no-keg     Nothing gives VKO-512
 *   unreadable   Derived keys are sensitive  slow       A login takes 50 ms
 *   hide         Public keys need a login    pin-each   Each signature needs the PIN
 *   own-pin      ... and another one         odd-code   A wrong PIN gives a vendor's code
 *   pull         The token is pulled out during the next signature
 *   lapse        The login ends, once, as the next signature begins
 *   broken       Signing and deriving fail with a device's error
 *
 * These make it answer as some vendor's token does:
 *
 *   aktiv           Its manufacturer is Aktiv
 *   aktiv-numbers   VKO-512 and KEG have Aktiv's own numbers
 *   no-vko          Only KEG gives VKO-512
 *   keg-not-16      KEG refuses a UKM of 16 bytes
 *   keg-not-32      KEG refuses a UKM of 32 bytes
 *   no-category     A certificate may have no CKA_CERTIFICATE_CATEGORY
 *   full-private    A private template must name the curve and the digest
 *   bare-private    A private template may name neither, as in SoftHSM
 *   private-digest  Only the private half has the digest, in its template and after
 *   opensc          A point has an OCTET STRING's header, and no key shows its digest
 *   no-search       Every search fails
 *   search-login    A search needs a login
 *   no-flag         CKF_LOGIN_REQUIRED is not set
 *   no-login        ... and private keys are seen and used without one
 *   decline         Its holder declines, on the button, to sign, derive or generate
 */
#include <fcntl.h>
#include <stdatomic.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include <p11-kit-1/p11-kit/pkcs11.h>

#include "strict_math.h"

#define TC26 0xD4321000UL
enum { SLOTS = 2, SESSIONS = 16, OBJECTS = 64, ATTRIBUTES = 20, TRIES = 10 };

typedef struct {
    CK_ULONG count;
    CK_SESSION_HANDLE session;
    struct { CK_ULONG type, len; unsigned char value[2048]; } attributes[ATTRIBUTES];
} Object;

typedef struct {
    int open, finding, confirmed;
    CK_SLOT_ID slot;
    CK_FLAGS flags;
    CK_OBJECT_HANDLE signing, found[OBJECTS];
    CK_ULONG found_count;
} Session;

static struct {
    char present[128], pin[128];
    int logged_in;
    /* A token gives its objects other handles each time that it is put in. */
    CK_ULONG base;
    Object objects[OBJECTS];
} slots[SLOTS];

static Session sessions[SESSIONS + 1];
static char root[256];
static pid_t owner;
static atomic_int inside;

static char *path_of(CK_SLOT_ID slot, const char *name, char path[static 512])
{
    snprintf(path, 512, "%s/%lu/%s", root, slot, name);
    return path;
}

static FILE *open_file(CK_SLOT_ID slot, const char *name, const char *mode)
{
    return fopen(path_of(slot, name, (char[512]){0}), mode);
}

static int read_file(CK_SLOT_ID slot, const char *name, char text[static 128])
{
    FILE *file = open_file(slot, name, "r");
    text[file ? fread(text, 1, 127, file) : 0] = 0;
    return file && fclose(file) == 0;
}

static int is_set(CK_SLOT_ID slot, const char *name)
{
    return read_file(slot, name, (char[128]){0});
}

static void note(CK_SLOT_ID slot, const char *line)
{
    FILE *file = open_file(slot, "log", "a");
    fprintf(file, "%s\n", line);
    fclose(file);
}

static CK_RV violation(const char *what, CK_RV result)
{
    char line[128];
    snprintf(line, sizeof line, "VIOLATION: %s", what);
    note(0, line);
    return result;
}

static int tries(CK_SLOT_ID slot)
{
    char text[128];
    read_file(slot, "tries", text);
    return atoi(text);
}

static void set_tries(CK_SLOT_ID slot, int count)
{
    FILE *file = open_file(slot, "tries", "r+");
    fprintf(file, "%-2d", count);
    fclose(file);
}

/* Catches up with the slot's files, and tells whether a token is in it. */
static int refresh(CK_SLOT_ID slot)
{
    char text[128];
    if (slot >= SLOTS)
        return 0;
    read_file(slot, "present", text);
    if (strcmp(text, slots[slot].present) != 0) {
        strcpy(slots[slot].present, text);
        slots[slot].logged_in = 0;
        slots[slot].base += OBJECTS;
        for (int i = 1; i <= SESSIONS; i++)
            sessions[i].open &= sessions[i].slot != slot;
        for (int i = 0; i < OBJECTS; i++)
            slots[slot].objects[i].count = 0;
        FILE *file = open_file(slot, "objects", "r");
        for (int i = 0; file && i < OBJECTS; i++)
            if (fread(&slots[slot].objects[i], sizeof(Object), 1, file) != 1)
                break;
        if (file)
            fclose(file);
    }
    /* As on a Rutoken, a change of the PIN elsewhere ends the login. */
    read_file(slot, "pin", text);
    slots[slot].logged_in &= strcmp(text, slots[slot].pin) == 0;
    return slots[slot].present[0] != 0;
}

static void leave(int *unused)
{
    (void)unused;
    inside--;
}

#define ENTER                                                              \
    __attribute__((cleanup(leave))) int others = inside++;                 \
    if (others)                                                            \
        return violation("calls overlap", CKR_GENERAL_ERROR);              \
    if (owner != getpid())                                                 \
        return violation(owner ? "a child has not initialized" : "not initialized", CKR_CRYPTOKI_NOT_INITIALIZED)

#define IN_SESSION                                                         \
    ENTER;                                                                 \
    Session *s = &sessions[handle <= SESSIONS ? handle : 0];               \
    if (!refresh(s->slot) && s->open)                                      \
        return CKR_DEVICE_REMOVED;                                         \
    if (!s->open)                                                          \
        return CKR_SESSION_HANDLE_INVALID

static const unsigned char *get(const Object *object, CK_ULONG type, CK_ULONG *len)
{
    for (CK_ULONG i = object->count; i-- > 0;)
        if (object->attributes[i].type == type) {
            *len = object->attributes[i].len;
            return object->attributes[i].value;
        }
    return NULL;
}

/* A flag or a number; zero if it is absent. */
static CK_ULONG number(const Object *object, CK_ULONG type)
{
    CK_ULONG len, value = 0;
    const unsigned char *bytes = get(object, type, &len);
    if (bytes && len == sizeof value)
        memcpy(&value, bytes, len);
    return bytes && len == 1 ? *bytes : value;
}

static void put(Object *object, CK_ULONG type, const void *value, CK_ULONG len)
{
    if (object->count == ATTRIBUTES || len > sizeof object->attributes[0].value)
        abort();
    object->attributes[object->count].type = type;
    object->attributes[object->count].len = len;
    memcpy(object->attributes[object->count++].value, value, len);
}

static void fill(Object *object, const CK_ATTRIBUTE *template, CK_ULONG count)
{
    object->count = object->session = 0;
    for (CK_ULONG i = 0; i < count; i++)
        put(object, template[i].type, template[i].pValue, template[i].ulValueLen);
}

static Object *visible(const Session *s, CK_OBJECT_HANDLE handle)
{
    CK_ULONG index = handle - slots[s->slot].base;
    Object *object = index < OBJECTS ? &slots[s->slot].objects[index] : NULL;
    if (!object || !object->count)
        return NULL;
    int hidden = number(object, CKA_CLASS) == CKO_PUBLIC_KEY && is_set(s->slot, "hide");
    if (is_set(s->slot, "no-login"))
        return object;
    return slots[s->slot].logged_in || !(hidden || number(object, CKA_PRIVATE)) ? object : NULL;
}

static CK_RV add(Session *s, Object *object, CK_OBJECT_HANDLE *handle)
{
    int stored = number(object, CKA_TOKEN), index = 0;
    if (stored && !(s->flags & CKF_RW_SESSION))
        return CKR_SESSION_READ_ONLY;
    if (!slots[s->slot].logged_in)
        return CKR_USER_NOT_LOGGED_IN;
    while (slots[s->slot].objects[index].count)
        if (++index == OBJECTS)
            return CKR_DEVICE_MEMORY;
    object->session = stored ? 0 : s - sessions;
    slots[s->slot].objects[index] = *object;
    *handle = slots[s->slot].base + index;
    if (stored) {
        FILE *file = open_file(s->slot, "objects", "a");
        fwrite(object, sizeof *object, 1, file);
        fclose(file);
    }
    return CKR_OK;
}

/* What the holder, or the device itself, answers before a key is used or made. */
static CK_RV ask(const Session *s)
{
    note(s->slot, "asked");
    return is_set(s->slot, "decline") ? CKR_FUNCTION_REJECTED : is_set(s->slot, "broken") ? CKR_DEVICE_ERROR : CKR_OK;
}

static void pad(unsigned char *field, size_t size, const char *text)
{
    memset(field, ' ', size);
    memcpy(field, text, strcspn(text, "\n"));
}

CK_RV C_Initialize(void *arguments)
{
    CK_C_INITIALIZE_ARGS *given = arguments;
    if (owner == getpid())
        return CKR_CRYPTOKI_ALREADY_INITIALIZED;
    if (inside)
        return violation("forked in the middle of a call", CKR_GENERAL_ERROR);
    if (!given || !(given->flags & CKF_OS_LOCKING_OK))
        return violation("no CKF_OS_LOCKING_OK", CKR_ARGUMENTS_BAD);
    gcry_check_version(NULL);
    memset(sessions, 0, sizeof sessions);
    for (int i = 0; i < SLOTS; i++)
        slots[i].present[0] = slots[i].logged_in = 0;
    owner = getpid();
    return CKR_OK;
}

CK_RV C_Finalize(void *reserved)
{
    ENTER;
    note(0, "finalize");
    owner = 0;
    return reserved ? CKR_ARGUMENTS_BAD : CKR_OK;
}

CK_RV C_GetInfo(CK_INFO *info)
{
    ENTER;
    *info = (CK_INFO){.cryptokiVersion = {2, 40}, .libraryVersion = {1, 2}};
    pad(info->manufacturerID, 32, "gostrs");
    pad(info->libraryDescription, 32, "Strict test token");
    return CKR_OK;
}

static CK_RV give_list(const CK_ULONG *items, CK_ULONG len, CK_ULONG *list, CK_ULONG *count)
{
    CK_RV result = list && *count < len ? CKR_BUFFER_TOO_SMALL : CKR_OK;
    if (list && result == CKR_OK)
        memcpy(list, items, len * sizeof *items);
    *count = len;
    return result;
}

CK_RV C_GetSlotList(CK_BBOOL present, CK_SLOT_ID *list, CK_ULONG *count)
{
    ENTER;
    CK_ULONG found[SLOTS], len = 0;
    for (CK_SLOT_ID slot = 0; slot < SLOTS; slot++)
        if (refresh(slot) || !present)
            found[len++] = slot;
    return give_list(found, len, list, count);
}

CK_RV C_GetSlotInfo(CK_SLOT_ID slot, CK_SLOT_INFO *info)
{
    ENTER;
    *info = (CK_SLOT_INFO){.flags = CKF_HW_SLOT | CKF_REMOVABLE_DEVICE | refresh(slot)};
    pad(info->slotDescription, 64, "A reader");
    pad(info->manufacturerID, 32, "gostrs");
    return CKR_OK;
}

CK_RV C_GetTokenInfo(CK_SLOT_ID slot, CK_TOKEN_INFO *info)
{
    ENTER;
    if (!refresh(slot))
        return CKR_TOKEN_NOT_PRESENT;
    int left = tries(slot);
    *info = (CK_TOKEN_INFO){.ulMinPinLen = 6, .ulMaxPinLen = 32};
    int says_login = !is_set(slot, "no-flag") && !is_set(slot, "no-login");
    info->flags = (says_login ? CKF_LOGIN_REQUIRED : 0) | CKF_TOKEN_INITIALIZED | CKF_USER_PIN_INITIALIZED
        | (left < TRIES ? CKF_USER_PIN_COUNT_LOW : 0) | (left == 1 ? CKF_USER_PIN_FINAL_TRY : 0)
        | (left == 0 ? CKF_USER_PIN_LOCKED : 0);
    pad(info->label, 32, slots[slot].present);
    pad(info->manufacturerID, 32, is_set(slot, "aktiv") ? "Aktiv Co." : "gostrs");
    pad(info->model, 16, "Strict");
    pad(info->serialNumber, 16, slots[slot].present);
    return CKR_OK;
}

static CK_MECHANISM_TYPE vko_512(CK_SLOT_ID slot)
{
    return is_set(slot, "aktiv-numbers") ? 0x80000004 : TC26 + 0x38;
}

static CK_MECHANISM_TYPE keg(CK_SLOT_ID slot)
{
    return vko_512(slot) + 1;
}

CK_RV C_GetMechanismList(CK_SLOT_ID slot, CK_MECHANISM_TYPE *list, CK_ULONG *count)
{
    ENTER;
    const CK_ULONG all[] = {0x1200, 0x1201, TC26 + 5, TC26 + 6, 0x1204, TC26 + 7, keg(slot), vko_512(slot)};
    CK_ULONG len = is_set(slot, "no-derive") ? 4 : is_set(slot, "no-keg") ? 6 : is_set(slot, "no-vko") ? 7 : 8;
    return give_list(all, len, list, count);
}

CK_RV C_OpenSession(CK_SLOT_ID slot, CK_FLAGS flags, void *data, CK_NOTIFY notify, CK_SESSION_HANDLE *handle)
{
    ENTER;
    (void)data, (void)notify;
    if (!refresh(slot))
        return CKR_TOKEN_NOT_PRESENT;
    for (*handle = 1; sessions[*handle].open;)
        if (++*handle > SESSIONS)
            return violation("sessions leak", CKR_SESSION_COUNT);
    sessions[*handle] = (Session){.open = 1, .slot = slot, .flags = flags};
    return flags & CKF_SERIAL_SESSION ? CKR_OK : violation("not serial", CKR_ARGUMENTS_BAD);
}

CK_RV C_CloseSession(CK_SESSION_HANDLE handle)
{
    IN_SESSION;
    int remaining = s->open = 0;
    for (int i = 1; i <= SESSIONS; i++)
        remaining |= sessions[i].open && sessions[i].slot == s->slot;
    slots[s->slot].logged_in &= remaining;
    for (int i = 0; i < OBJECTS; i++)
        if (slots[s->slot].objects[i].session == handle)
            slots[s->slot].objects[i].count = 0;
    return CKR_OK;
}

CK_RV C_GetSessionInfo(CK_SESSION_HANDLE handle, CK_SESSION_INFO *info)
{
    IN_SESSION;
    CK_STATE state = (s->flags & CKF_RW_SESSION ? 2 : 0) + slots[s->slot].logged_in;
    *info = (CK_SESSION_INFO){.slotID = s->slot, .state = state, .flags = s->flags};
    return CKR_OK;
}

CK_RV C_Login(CK_SESSION_HANDLE handle, CK_USER_TYPE user, CK_UTF8CHAR *pin, CK_ULONG len)
{
    IN_SESSION;
    if (user == CKU_SO || (user == CKU_CONTEXT_SPECIFIC && !s->signing))
        return violation("wrong kind of login", CKR_USER_TYPE_INVALID);
    if (user == CKU_USER && slots[s->slot].logged_in)
        return CKR_USER_ALREADY_LOGGED_IN;
    if (user == CKU_CONTEXT_SPECIFIC && is_set(s->slot, "own-pin"))
        return note(s->slot, "signing wrong"), CKR_PIN_INCORRECT;
    if (is_set(s->slot, "slow"))
        usleep(50000);
    if (tries(s->slot) == 0)
        return violation("a PIN was sent to a locked token", CKR_PIN_LOCKED);
    char *own = slots[s->slot].pin;
    read_file(s->slot, "pin", own);
    int right = len == strlen(own) && memcmp(pin, own, len) == 0;
    set_tries(s->slot, right ? TRIES : tries(s->slot) - 1);
    note(s->slot, right ? "login ok" : "login wrong");
    *(user == CKU_USER ? &slots[s->slot].logged_in : &s->confirmed) = right;
    return right ? CKR_OK : is_set(s->slot, "odd-code") ? CKR_VENDOR_DEFINED : CKR_PIN_INCORRECT;
}

CK_RV C_CreateObject(CK_SESSION_HANDLE handle, CK_ATTRIBUTE *template, CK_ULONG count, CK_OBJECT_HANDLE *made)
{
    IN_SESSION;
    static Object object;
    CK_ULONG len;
    fill(&object, template, count);
    if (number(&object, CKA_CLASS) != CKO_CERTIFICATE || !get(&object, CKA_SUBJECT, &len)
        || !get(&object, CKA_CERTIFICATE_TYPE, &len) || !get(&object, CKA_VALUE, &len))
        return violation("not a whole certificate", CKR_TEMPLATE_INCOMPLETE);
    if (get(&object, CKA_CERTIFICATE_CATEGORY, &len) && is_set(s->slot, "no-category"))
        return note(s->slot, "category refused"), CKR_ATTRIBUTE_TYPE_INVALID;
    note(s->slot, number(&object, CKA_CERTIFICATE_CATEGORY) == 1 ? "category 1" : "category 0");
    return add(s, &object, made);
}

CK_RV C_DestroyObject(CK_SESSION_HANDLE handle, CK_OBJECT_HANDLE which)
{
    IN_SESSION;
    Object *object = visible(s, which);
    if (!object || !object->session)
        return violation("a stored object is destroyed", CKR_OBJECT_HANDLE_INVALID);
    object->count = 0;
    return CKR_OK;
}

CK_RV C_GetAttributeValue(CK_SESSION_HANDLE handle, CK_OBJECT_HANDLE which, CK_ATTRIBUTE *wanted, CK_ULONG count)
{
    IN_SESSION;
    Object *object = visible(s, which);
    CK_RV result = object ? CKR_OK : CKR_OBJECT_HANDLE_INVALID;
    for (; object && count--; wanted++) {
        CK_ULONG len, room = wanted->ulValueLen;
        const unsigned char *value = get(object, wanted->type, &len);
        unsigned char wrapped[3 + 128] = {0x04, 0x81};
        int opensc = is_set(s->slot, "opensc");
        if (opensc && wanted->type == CKA_GOSTR3411_PARAMS)
            value = NULL;
        if (opensc && wanted->type == CKA_VALUE && number(object, CKA_CLASS) == CKO_PUBLIC_KEY) {
            size_t header = len < 128 ? 2 : 3;
            wrapped[header - 1] = len;
            memcpy(wrapped + header, value, len);
            value = wrapped, len += header;
        }
        wanted->ulValueLen = CK_UNAVAILABLE_INFORMATION;
        if (wanted->type == CKA_VALUE && number(object, CKA_CLASS) == CKO_PRIVATE_KEY)
            result = violation("the private key is read", CKR_ATTRIBUTE_TYPE_INVALID);
        else if (wanted->type == CKA_VALUE && number(object, CKA_SENSITIVE))
            result = CKR_ATTRIBUTE_SENSITIVE;
        else if (!value)
            result = CKR_ATTRIBUTE_TYPE_INVALID;
        else if (wanted->pValue && room < len)
            result = CKR_BUFFER_TOO_SMALL;
        else if (wanted->ulValueLen = len, wanted->pValue)
            memcpy(wanted->pValue, value, len);
    }
    return result;
}

CK_RV C_FindObjectsInit(CK_SESSION_HANDLE handle, CK_ATTRIBUTE *template, CK_ULONG count)
{
    IN_SESSION;
    if (s->finding)
        return violation("a search is left open", CKR_OPERATION_ACTIVE);
    if (is_set(s->slot, "no-search"))
        return CKR_FUNCTION_NOT_SUPPORTED;
    if (is_set(s->slot, "search-login") && !slots[s->slot].logged_in)
        return CKR_USER_NOT_LOGGED_IN;
    s->finding = 1, s->found_count = 0;
    for (CK_ULONG which = slots[s->slot].base; which < slots[s->slot].base + OBJECTS; which++) {
        const Object *object = visible(s, which);
        for (CK_ULONG i = 0, len; object && i < count; i++) {
            const unsigned char *value = get(object, template[i].type, &len);
            if (!value || len != template[i].ulValueLen || memcmp(value, template[i].pValue, len))
                object = NULL;
        }
        if (object)
            s->found[s->found_count++] = which;
    }
    return CKR_OK;
}

/* One at a time, which a caller must not take for the end. */
CK_RV C_FindObjects(CK_SESSION_HANDLE handle, CK_OBJECT_HANDLE *found, CK_ULONG room, CK_ULONG *count)
{
    IN_SESSION;
    if ((*count = room && s->found_count))
        *found = s->found[--s->found_count];
    return s->finding ? CKR_OK : violation("no search", CKR_OPERATION_NOT_INITIALIZED);
}

CK_RV C_FindObjectsFinal(CK_SESSION_HANDLE handle)
{
    IN_SESSION;
    s->finding = 0;
    return CKR_OK;
}

static size_t size_of(const Object *key)
{
    return number(key, CKA_KEY_TYPE) == TC26 + 3 ? 64 : 32;
}

static Pair pair_of(const Object *key)
{
    CK_ULONG len = 0;
    Pair pair = {.size = size_of(key), .private_le = get(key, CKA_VALUE, &len)};
    const unsigned char *oid = get(key, CKA_GOSTR3410_PARAMS, &len);
    name_curve(&pair, oid, oid ? len : 0);
    return pair;
}

CK_RV C_GenerateKeyPair(CK_SESSION_HANDLE handle, CK_MECHANISM *mechanism, CK_ATTRIBUTE *public_template,
                        CK_ULONG public_count, CK_ATTRIBUTE *private_template, CK_ULONG private_count,
                        CK_OBJECT_HANDLE *public_handle, CK_OBJECT_HANDLE *private_handle)
{
    IN_SESSION;
    static Object public, private;
    unsigned char secret[64], point[128];
    fill(&public, public_template, public_count);
    fill(&private, private_template, private_count);
    Pair pair = pair_of(&public);
    if (mechanism->mechanism != (pair.size == 64 ? TC26 + 5 : 0x1200) || mechanism->pParameter)
        return violation("wrong mechanism for the type of key", CKR_MECHANISM_INVALID);
    if (!number(&public, CKA_TOKEN) || !number(&private, CKA_TOKEN))
        return CKR_TEMPLATE_INCONSISTENT;
    CK_ULONG len;
    int is_full = get(&private, CKA_GOSTR3410_PARAMS, &len) && get(&private, CKA_GOSTR3411_PARAMS, &len);
    note(s->slot, is_full ? "private template full" : "private template bare");
    if (is_full && is_set(s->slot, "bare-private"))
        return CKR_ATTRIBUTE_READ_ONLY;
    if (!is_full && is_set(s->slot, "full-private"))
        return CKR_TEMPLATE_INCOMPLETE;
    if (get(&public, CKA_GOSTR3411_PARAMS, &len) && is_set(s->slot, "private-digest"))
        return CKR_ATTRIBUTE_TYPE_INVALID;
    CK_RV result = ask(s);
    if (result != CKR_OK)
        return result;
    if (!generate(&pair, secret, point))
        return CKR_DOMAIN_PARAMS_INVALID;
    for (CK_ULONG type = CKA_GOSTR3410_PARAMS; !is_full && type <= CKA_GOSTR3411_PARAMS; type++) {
        const unsigned char *oid = get(&public, type, &len);
        if (!oid)
            return violation("no curve or no digest", CKR_TEMPLATE_INCOMPLETE);
        put(&private, type, oid, len);
    }
    put(&private, CKA_ALWAYS_AUTHENTICATE, &(CK_BBOOL){is_set(s->slot, "pin-each")}, 1);
    put(&private, CKA_VALUE, secret, pair.size);
    put(&public, CKA_VALUE, point, 2 * pair.size);
    result = add(s, &public, public_handle);
    return result == CKR_OK ? add(s, &private, private_handle) : result;
}

CK_RV C_SignInit(CK_SESSION_HANDLE handle, CK_MECHANISM *mechanism, CK_OBJECT_HANDLE which)
{
    IN_SESSION;
    Object *key = visible(s, which);
    if (is_set(s->slot, "lapse")) {
        unlink(path_of(s->slot, "lapse", (char[512]){0}));
        slots[s->slot].logged_in = 0;
        return CKR_USER_NOT_LOGGED_IN;
    }
    if (s->signing)
        return violation("a signature is left open", CKR_OPERATION_ACTIVE);
    if (!key || !number(key, CKA_SIGN))
        return violation("no key to sign with", CKR_KEY_HANDLE_INVALID);
    if (mechanism->mechanism != (size_of(key) == 64 ? TC26 + 6 : 0x1201) || mechanism->pParameter)
        return violation("wrong mechanism for the key", CKR_MECHANISM_INVALID);
    s->signing = which, s->confirmed = !number(key, CKA_ALWAYS_AUTHENTICATE);
    return CKR_OK;
}

CK_RV C_Sign(CK_SESSION_HANDLE handle, CK_BYTE *digest, CK_ULONG len, CK_BYTE *signature, CK_ULONG *room)
{
    IN_SESSION;
    Object *key = visible(s, s->signing);
    s->signing = 0;
    if (is_set(s->slot, "pull")) {
        fclose(open_file(s->slot, "present", "w"));
        return CKR_DEVICE_REMOVED;
    }
    if (!key || !s->confirmed)
        return CKR_USER_NOT_LOGGED_IN;
    Pair pair = pair_of(key);
    if (len != pair.size || *room < 2 * len)
        return violation("wrong length", CKR_DATA_LEN_RANGE);
    CK_RV answer = ask(s);
    if (answer != CKR_OK)
        return answer;
    sign(&pair, digest, signature);
    signature[7] ^= is_set(s->slot, "garble");
    *room = 2 * len;
    note(s->slot, "sign");
    return CKR_OK;
}

static CK_ULONG le32(const unsigned char *bytes)
{
    return bytes[0] | bytes[1] << 8 | bytes[2] << 16 | (CK_ULONG)bytes[3] << 24;
}

CK_RV C_DeriveKey(CK_SESSION_HANDLE handle, CK_MECHANISM *mechanism, CK_OBJECT_HANDLE which,
                  CK_ATTRIBUTE *template, CK_ULONG count, CK_OBJECT_HANDLE *made)
{
    IN_SESSION;
    static Object derived;
    Object *key = visible(s, which);
    if (!key || !number(key, CKA_DERIVE))
        return violation("no key to derive with", CKR_KEY_FUNCTION_NOT_PERMITTED);
    fill(&derived, template, count);
    Pair pair = pair_of(key);
    CK_ULONG type = mechanism->mechanism, len = mechanism->ulParameterLen, kdf = 0, point_len = 0, ukm_len = 0, oid_len;
    const unsigned char *point = NULL, *ukm = NULL, *flat = mechanism->pParameter;
    int is_2001 = get(key, CKA_GOSTR3411_PARAMS, &oid_len)[5] == 2, digest = GCRY_MD_STRIBOG512;
    int is_keg = type == keg(s->slot);
    struct Oasis { CK_ULONG kdf; CK_BYTE *point; CK_ULONG point_len; CK_BYTE *ukm; CK_ULONG ukm_len; } *oasis = mechanism->pParameter;
    struct Ecdh { CK_ULONG kdf, ukm_len; CK_BYTE *ukm; CK_ULONG point_len; CK_BYTE *point; } *ecdh = mechanism->pParameter;
    if (type == 0x1204 && is_2001 && len == sizeof *oasis && oasis->ukm_len == 8) {
        kdf = oasis->kdf, point = oasis->point, point_len = oasis->point_len;
        ukm = oasis->ukm, ukm_len = 8, digest = GCRY_MD_GOSTR3411_CP;
    } else if (type == TC26 + 7 && !is_2001 && len > 12 + 2 * pair.size) {
        kdf = le32(flat), point_len = le32(flat + 4), point = flat + 8, digest = GCRY_MD_STRIBOG256;
        ukm = point + 2 * pair.size + 4;
        ukm_len = le32(ukm - 4) == len - 12 - 2 * pair.size ? le32(ukm - 4) : 0;
    } else if (type == vko_512(s->slot) && !is_set(s->slot, "no-vko") && len == sizeof *ecdh) {
        note(s->slot, "vko-512");
        kdf = ecdh->kdf, point = ecdh->point, point_len = ecdh->point_len, ukm = ecdh->ukm, ukm_len = ecdh->ukm_len;
    } else if (is_keg && pair.size == 64 && len == sizeof *ecdh && (ecdh->ukm_len == 16 || ecdh->ukm_len == 32)) {
        note(s->slot, ecdh->ukm_len == 16 ? "keg-16" : "keg-32");
        if (is_set(s->slot, ecdh->ukm_len == 16 ? "keg-not-16" : "keg-not-32"))
            return CKR_MECHANISM_PARAM_INVALID;
        kdf = ecdh->kdf, point = ecdh->point, point_len = ecdh->point_len, ukm = ecdh->ukm, ukm_len = 16;
    }
    size_t size = gcry_md_get_algo_dlen(digest);
    if (kdf != 1 || point_len != 2 * pair.size || ukm_len < 1 || ukm_len > 32 || number(&derived, CKA_TOKEN)
        || number(&derived, CKA_KEY_TYPE) != (size == 64 ? TC26 + 6 : CKK_GOST28147))
        return violation("wrong parameters of key agreement", CKR_MECHANISM_PARAM_INVALID);
    unsigned char shared[64];
    CK_RV answer = ask(s);
    if (answer != CKR_OK)
        return answer;
    int big_endian = is_keg != is_set(s->slot, "misderive");
    if (!agree(&pair, point, ukm, ukm_len, big_endian, digest, shared))
        return violation("a bad point or UKM", CKR_DEVICE_ERROR);
    if (is_set(s->slot, "unreadable") || !number(&derived, CKA_EXTRACTABLE))
        put(&derived, CKA_SENSITIVE, &(CK_BBOOL){1}, 1);
    put(&derived, CKA_VALUE, shared, size);
    note(s->slot, "derive");
    return add(s, &derived, made);
}

CK_RV C_GetFunctionList(CK_FUNCTION_LIST **list)
{
#define HAS(function) .function = function
    static CK_FUNCTION_LIST functions = {
        {2, 40}, HAS(C_Initialize), HAS(C_Finalize), HAS(C_GetInfo), HAS(C_GetSlotList),
        HAS(C_GetSlotInfo), HAS(C_GetTokenInfo), HAS(C_GetMechanismList), HAS(C_OpenSession),
        HAS(C_CloseSession), HAS(C_GetSessionInfo), HAS(C_Login), HAS(C_CreateObject),
        HAS(C_DestroyObject), HAS(C_GetAttributeValue), HAS(C_FindObjectsInit), HAS(C_FindObjects),
        HAS(C_FindObjectsFinal), HAS(C_GenerateKeyPair), HAS(C_SignInit), HAS(C_Sign), HAS(C_DeriveKey),
    };
    *list = &functions;
    /* Kept, since nginx and PHP clear their environment. */
    snprintf(root, sizeof root, "%s", getenv("STRICT_TOKEN"));
    note(0, "loaded");
    return CKR_OK;
}
