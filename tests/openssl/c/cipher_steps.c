/*
 * cipher_steps CIPHER enc|dec STEP...
 *
 * Makes one EVP call for each step, and prints all output in hexadecimal.
 */
#include "check.h"

static EVP_CIPHER_CTX *ctx;
static unsigned char in[8192], out[8192 + 64];
static size_t in_len;

/* What follows "name=" if the step begins so. */
static char *value(char *step, const char *name)
{
    size_t len = strlen(name);
    return strncmp(step, name, len) == 0 && step[len] == '=' ? step + len + 1 : NULL;
}

/* The same for a hexadecimal value, which is left in `in`. */
static int bytes(char *step, const char *name)
{
    const char *hex = value(step, name);
    if (hex != NULL)
        CHECK(OPENSSL_hexstr2buf_ex(in, sizeof(in), &in_len, hex, '\0'));
    return hex != NULL;
}

/* A provider's cipher takes the parameter, a legacy cipher the control. */
static void set(OSSL_PARAM param, int control, int number, void *pointer)
{
    OSSL_PARAM params[] = { param, OSSL_PARAM_END };
    if (EVP_CIPHER_get0_provider(EVP_CIPHER_CTX_get0_cipher(ctx)) != NULL)
        CHECK(EVP_CIPHER_CTX_set_params(ctx, params));
    else
        CHECK(EVP_CIPHER_CTX_ctrl(ctx, control, number, pointer) > 0);
}

static void run(char *step)
{
    int len = 0, ignored;
    char *text;

    if (bytes(step, "key")) {
        CHECK(EVP_CIPHER_CTX_set_key_length(ctx, in_len) > 0);
        CHECK(EVP_CipherInit_ex2(ctx, NULL, in, NULL, -1, NULL));
    } else if (bytes(step, "iv")) {
        if ((int)in_len != EVP_CIPHER_CTX_get_iv_length(ctx))
            CHECK(EVP_CIPHER_CTX_ctrl(ctx, EVP_CTRL_AEAD_SET_IVLEN, in_len, NULL) > 0);
        CHECK(EVP_CipherInit_ex2(ctx, NULL, NULL, in, -1, NULL));
    } else if (bytes(step, "aad")) {
        CHECK(EVP_CipherUpdate(ctx, NULL, &ignored, in, in_len));
    } else if (bytes(step, "update")) {
        CHECK(EVP_CipherUpdate(ctx, out, &len, in, in_len));
    } else if (bytes(step, "tag")) {
        CHECK(EVP_CIPHER_CTX_ctrl(ctx, EVP_CTRL_AEAD_SET_TAG, in_len, in) > 0);
    } else if ((text = value(step, "get-tag")) != NULL) {
        len = atoi(text);
        CHECK(EVP_CIPHER_CTX_ctrl(ctx, EVP_CTRL_AEAD_GET_TAG, len, out) > 0);
    } else if ((text = value(step, "paramset")) != NULL) {
        set(OSSL_PARAM_construct_utf8_string("paramset", text, 0), EVP_CTRL_SET_SBOX, 0, text);
    } else if ((text = value(step, "key-mesh")) != NULL) {
        size_t size = atoi(text);
        set(OSSL_PARAM_construct_size_t("key-mesh", &size), EVP_CTRL_KEY_MESH, size, NULL);
    } else if (strcmp(step, "is-aead") == 0) {
        CHECK(EVP_CIPHER_get_flags(EVP_CIPHER_CTX_get0_cipher(ctx)) & EVP_CIPH_FLAG_AEAD_CIPHER);
        CHECK(EVP_CIPHER_CTX_get_tag_length(ctx) == EVP_CIPHER_CTX_get_iv_length(ctx));
    } else {
        CHECK(strcmp(step, "final") == 0);
        CHECK(EVP_CipherFinal_ex(ctx, out, &len));
    }
    print_hex(out, len);
}

int main(int argc, char **argv)
{
    EVP_CIPHER *cipher;

    CHECK(argc > 3);
    CHECK(cipher = EVP_CIPHER_fetch(NULL, argv[1], NULL));
    CHECK(ctx = EVP_CIPHER_CTX_new());
    EVP_CIPHER_CTX_set_flags(ctx, EVP_CIPHER_CTX_FLAG_WRAP_ALLOW);
    CHECK(EVP_CipherInit_ex2(ctx, cipher, NULL, NULL, strcmp(argv[2], "enc") == 0, NULL));
    for (int i = 3; i < argc; i++)
        run(argv[i]);
    EVP_CIPHER_CTX_free(ctx);
    EVP_CIPHER_free(cipher);
    return 0;
}
