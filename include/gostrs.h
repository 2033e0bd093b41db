/*
 * The names of the gostrs provider's algorithms and parameters, and a helper for CMS.
 * There is nothing to link but libcrypto. See provider-gostrs(7).
 *
 * WARNING. With the default setting, bridge = on, OpenSSL 3 runs GOST keys and the ciphers gost89,
 * gost89-cnt* and *-ctr-acpkm* as legacy methods, and then:
 *  - it drops the OSSL_PARAMs given to any _init_ex function, and reports success;
 *  - a cipher context that goes from one of them to AES without EVP_CIPHER_CTX_reset crashes;
 *  - EVP_PKEY_private_check, a key as a template, and EVP_PKEY_fromdata or
 *    EVP_PKEY_CTX_set_group_name by a key type's name all fail;
 *  - they run in the default library context, whichever one the program names.
 * bridge = light (GOSTRS_BRIDGE=light) cures all of it, and gives up the TLS 1.2 suites. See c-api.md.
 *
 * SPDX-License-Identifier: Apache-2.0
 */
#ifndef GOSTRS_H
#define GOSTRS_H

#include <string.h>

#include <openssl/cms.h>
#include <openssl/evp.h>
#include <openssl/params.h>
#include <openssl/x509.h>

/* For OSSL_PROVIDER_load and OSSL_PROVIDER_available. */
#define GOSTRS_PROVIDER "gostrs"

/* For EVP_MD_fetch. */
#define GOSTRS_DIGEST_GOST94 "md_gost94"
#define GOSTRS_DIGEST_GOST12_256 "md_gost12_256"
#define GOSTRS_DIGEST_GOST12_512 "md_gost12_512"

/* For EVP_CIPHER_fetch. */
#define GOSTRS_CIPHER_GOST89 "gost89"
#define GOSTRS_CIPHER_GOST89_CNT "gost89-cnt"
#define GOSTRS_CIPHER_GOST89_CNT_12 "gost89-cnt-12"
#define GOSTRS_CIPHER_GOST89_CBC "gost89-cbc"
#define GOSTRS_CIPHER_GOST89_ECB "gost89-ecb"
#define GOSTRS_CIPHER_GOST89_WRAP "gost89-wrap"
#define GOSTRS_CIPHER_GOST89_CRYPTOPRO_WRAP "gost89-cryptopro-wrap"
#define GOSTRS_CIPHER_MAGMA_ECB "magma-ecb"
#define GOSTRS_CIPHER_MAGMA_CBC "magma-cbc"
#define GOSTRS_CIPHER_MAGMA_CFB "magma-cfb"
#define GOSTRS_CIPHER_MAGMA_OFB "magma-ofb"
#define GOSTRS_CIPHER_MAGMA_CTR "magma-ctr"
#define GOSTRS_CIPHER_MAGMA_CTR_ACPKM "magma-ctr-acpkm"
#define GOSTRS_CIPHER_MAGMA_CTR_ACPKM_OMAC "magma-ctr-acpkm-omac"
#define GOSTRS_CIPHER_MAGMA_MGM "magma-mgm"
#define GOSTRS_CIPHER_MAGMA_KEXP15 "magma-kexp15"
#define GOSTRS_CIPHER_KUZNYECHIK_ECB "kuznyechik-ecb"
#define GOSTRS_CIPHER_KUZNYECHIK_CBC "kuznyechik-cbc"
#define GOSTRS_CIPHER_KUZNYECHIK_CFB "kuznyechik-cfb"
#define GOSTRS_CIPHER_KUZNYECHIK_OFB "kuznyechik-ofb"
#define GOSTRS_CIPHER_KUZNYECHIK_CTR "kuznyechik-ctr"
#define GOSTRS_CIPHER_KUZNYECHIK_CTR_ACPKM "kuznyechik-ctr-acpkm"
#define GOSTRS_CIPHER_KUZNYECHIK_CTR_ACPKM_OMAC "kuznyechik-ctr-acpkm-omac"
#define GOSTRS_CIPHER_KUZNYECHIK_MGM "kuznyechik-mgm"
#define GOSTRS_CIPHER_KUZNYECHIK_KEXP15 "kuznyechik-kexp15"

/* For EVP_MAC_fetch. */
#define GOSTRS_MAC_GOST_MAC "gost-mac"
#define GOSTRS_MAC_GOST_MAC_12 "gost-mac-12"
#define GOSTRS_MAC_MAGMA_MAC "magma-mac"
#define GOSTRS_MAC_KUZNYECHIK_MAC "kuznyechik-mac"
#define GOSTRS_MAC_MAGMA_CTR_ACPKM_OMAC "magma-ctr-acpkm-omac"
#define GOSTRS_MAC_KUZNYECHIK_CTR_ACPKM_OMAC "kuznyechik-ctr-acpkm-omac"

/* For EVP_KDF_fetch. */
#define GOSTRS_KDF_GOSTR3411_2012_256 "kdf_gostr3411_2012_256"
#define GOSTRS_KDF_TREE_GOSTR3411_2012_256 "kdf_tree_gostr3411_2012_256"
#define GOSTRS_KDF_TLSTREE "tlstree"
#define GOSTRS_KDF_GOST89_KEK_DIVERSIFY "gost89-kek-diversify"

/* Key types, for EVP_PKEY_CTX_new_from_name and EVP_PKEY_is_a. */
#define GOSTRS_KEY_GOST94 "gost94"
#define GOSTRS_KEY_GOST2001 "gost2001"
#define GOSTRS_KEY_GOST2012_256 "gost2012_256"
#define GOSTRS_KEY_GOST2012_512 "gost2012_512"
#define GOSTRS_KEY_GOST2012_256_ECDHE "gost2012_256-ecdhe"
#define GOSTRS_KEY_GOST2012_512_ECDHE "gost2012_512-ecdhe"

/* The names of key types under which EVP_PKEY_fromdata works with the bridge on, too. */
#define GOSTRS_OID_GOST94 "1.2.643.2.2.20"
#define GOSTRS_OID_GOST2001 "1.2.643.2.2.19"
#define GOSTRS_OID_GOST2012_256 "1.2.643.7.1.1.1.1"
#define GOSTRS_OID_GOST2012_512 "1.2.643.7.1.1.1.2"

/* TLS 1.3 groups, for SSL_CTX_set1_groups_list. */
#define GOSTRS_GROUP_GC256A "GC256A"
#define GOSTRS_GROUP_GC256B "GC256B"
#define GOSTRS_GROUP_GC256C "GC256C"
#define GOSTRS_GROUP_GC256D "GC256D"
#define GOSTRS_GROUP_GC512A "GC512A"
#define GOSTRS_GROUP_GC512B "GC512B"
#define GOSTRS_GROUP_GC512C "GC512C"

/* TLS 1.3 signature schemes, for the setting tls13_schemes and SSL_CTX_set1_sigalgs_list. */
#define GOSTRS_SCHEME_256A "gostr34102012_256a"
#define GOSTRS_SCHEME_256B "gostr34102012_256b"
#define GOSTRS_SCHEME_256C "gostr34102012_256c"
#define GOSTRS_SCHEME_256D "gostr34102012_256d"
#define GOSTRS_SCHEME_512A "gostr34102012_512a"
#define GOSTRS_SCHEME_512B "gostr34102012_512b"
#define GOSTRS_SCHEME_512C "gostr34102012_512c"

/* For OSSL_PROVIDER_get_params, beside OpenSSL's own. */
#define GOSTRS_PARAM_PROVIDER_BRIDGE "bridge" /* text pointer; begins "on", "light" or "off" */
#define GOSTRS_PARAM_PROVIDER_CPU "cpu" /* text pointer */
#define GOSTRS_PARAM_PROVIDER_STACK "stack" /* text pointer; "readable" or "unreadable" */

/* Options of digests. */
#define GOSTRS_PARAM_DIGEST_PARAMSET "paramset" /* text */

/* Options of ciphers. */
#define GOSTRS_PARAM_CIPHER_KEYLEN "keylen" /* number */
#define GOSTRS_PARAM_CIPHER_IVLEN "ivlen" /* number */
#define GOSTRS_PARAM_CIPHER_PADDING "padding" /* number */
#define GOSTRS_PARAM_CIPHER_PARAMSET "paramset" /* text */
#define GOSTRS_PARAM_CIPHER_ALG_ID_PARAM "alg_id_param" /* bytes */
#define GOSTRS_PARAM_CIPHER_ALGORITHM_ID_PARAMS "algorithm-id-params" /* bytes */
#define GOSTRS_PARAM_CIPHER_KEY_MESH "key-mesh" /* number */
#define GOSTRS_PARAM_CIPHER_TAGLEN "taglen" /* number */
#define GOSTRS_PARAM_CIPHER_TAG "tag" /* bytes */
#define GOSTRS_PARAM_CIPHER_TLSTREE_MODE "tlstree_mode" /* bytes */
#define GOSTRS_PARAM_CIPHER_TLSTREE "tlstree" /* bytes */

/* Options of MACs. */
#define GOSTRS_PARAM_MAC_KEY "key" /* bytes */
#define GOSTRS_PARAM_MAC_SIZE "size" /* number */
#define GOSTRS_PARAM_MAC_PARAMSET "paramset" /* text */
#define GOSTRS_PARAM_MAC_IV "iv" /* bytes */
#define GOSTRS_PARAM_MAC_KEY_MESH "key-mesh" /* number */
#define GOSTRS_PARAM_MAC_MASTER_KEY_MESH "master-key-mesh" /* number */
#define GOSTRS_PARAM_MAC_CIPHER_KEY_MESH "cipher-key-mesh" /* number */

/* Options of key derivation functions. */
#define GOSTRS_PARAM_KDF_KEY "key" /* bytes */
#define GOSTRS_PARAM_KDF_LABEL "label" /* bytes */
#define GOSTRS_PARAM_KDF_SEED "seed" /* bytes */
#define GOSTRS_PARAM_KDF_R "r" /* number */
#define GOSTRS_PARAM_KDF_CIPHER "cipher" /* text */
#define GOSTRS_PARAM_KDF_SEQ "seq" /* number */
#define GOSTRS_PARAM_KDF_UKM "ukm" /* bytes */
#define GOSTRS_PARAM_KDF_PARAMSET "paramset" /* text */

/* Options of key generation, which are parameters of keys too. */
#define GOSTRS_PARAM_KEYGEN_GROUP "group" /* text */
#define GOSTRS_PARAM_KEYGEN_PARAMSET "paramset" /* text */
#define GOSTRS_PARAM_KEYGEN_DIGEST_PARAMSET "digest-paramset" /* text */
#define GOSTRS_PARAM_KEYGEN_ENCRYPTION_PARAMSET "encryption-paramset" /* text */

/* The other parameters of keys. */
#define GOSTRS_PARAM_KEY_PRIV "priv" /* an unsigned integer */
#define GOSTRS_PARAM_KEY_PUB "pub" /* bytes: x, then y, each little-endian */
#define GOSTRS_PARAM_KEY_ENCODED_PUB_KEY "encoded-pub-key" /* the same */

/* Options of signatures. */
#define GOSTRS_PARAM_SIGNATURE_DIGEST "digest" /* text */
#define GOSTRS_PARAM_SIGNATURE_BYTE_ORDER "byte_order" /* text */

/* Options of key agreement and key transport. */
#define GOSTRS_PARAM_EXCHANGE_UKM "ukm" /* bytes */
#define GOSTRS_PARAM_EXCHANGE_UKMHEX "ukmhex" /* text */
#define GOSTRS_PARAM_EXCHANGE_VKO "vko" /* number */
#define GOSTRS_PARAM_EXCHANGE_CIPHER "cipher" /* text */
#define GOSTRS_PARAM_EXCHANGE_WRAP "wrap" /* text */
#define GOSTRS_PARAM_EXCHANGE_CRYPT_PARAMS "crypt_params" /* text */

/* The DER AlgorithmIdentifier of a signature or a key transport, to be read from its context. */
#define GOSTRS_ALGORITHM_ID "algorithm-id"

/* For EVP_PKEY_CTX_ctrl_str on a key agreement recipient: the file of a static sender's key. */
#define GOSTRS_SENDER_KEY "sender_key"

/*
 * Adds a recipient to an envelope that was begun with CMS_PARTIAL and `cipher`. It is
 * CMS_add1_recipient_cert, which `flags` are for, and two things more for a GOST key: the content
 * key is wrapped with the content's block cipher, and keyEncryptionAlgorithm is filled in where
 * OpenSSL leaves it empty, as it does in version 4 and with the bridge off.
 *
 * Returns the recipient, which belongs to `cms`. After NULL, discard `cms`.
 */
static inline CMS_RecipientInfo *gostrs_cms_add_recipient(CMS_ContentInfo *cms, X509 *certificate,
                                                          const EVP_CIPHER *cipher,
                                                          unsigned int flags)
{
    const EVP_PKEY *key = X509_get0_pubkey(certificate);
    const char *name = cipher == NULL ? NULL : EVP_CIPHER_get0_name(cipher);
    unsigned char der[256];
    const unsigned char *next = der;
    OSSL_PARAM request[2] = {
        OSSL_PARAM_octet_string(GOSTRS_ALGORITHM_ID, der, sizeof(der)),
        OSSL_PARAM_END,
    };
    CMS_RecipientInfo *recipient;
    EVP_PKEY_CTX *ctx;
    X509_ALGOR *field, *algorithm;
    int is_2012, done;

    if (key == NULL || name == NULL)
        return NULL;
    is_2012 = EVP_PKEY_is_a(key, GOSTRS_KEY_GOST2012_256)
        || EVP_PKEY_is_a(key, GOSTRS_KEY_GOST2012_512);
    if (!is_2012 && !EVP_PKEY_is_a(key, GOSTRS_KEY_GOST2001)
        && !EVP_PKEY_is_a(key, GOSTRS_KEY_GOST94))
        return CMS_add1_recipient_cert(cms, certificate, flags);

    recipient = CMS_add1_recipient_cert(cms, certificate, flags | CMS_KEY_PARAM);
    if (recipient == NULL || (ctx = CMS_RecipientInfo_get0_pkey_ctx(recipient)) == NULL)
        return NULL;
    /* Older keys, and other content ciphers, get the GOST 28147-89 wrap. */
    if (is_2012 && (strstr(name, "kuznyechik") != NULL || strstr(name, "magma") != NULL)
        && EVP_PKEY_CTX_ctrl_str(ctx, GOSTRS_PARAM_EXCHANGE_CIPHER, name) <= 0)
        return NULL;

    /* A context of the bridge has no parameters, and fills in the field by itself. */
    if (OSSL_PARAM_locate_const(EVP_PKEY_CTX_gettable_params(ctx), GOSTRS_ALGORITHM_ID) == NULL)
        return recipient;
    if (EVP_PKEY_CTX_get_params(ctx, request) <= 0
        || CMS_RecipientInfo_ktri_get0_algs(recipient, NULL, NULL, &field) <= 0)
        return NULL;
    algorithm = d2i_X509_ALGOR(NULL, &next, (long)request[0].return_size);
    done = algorithm != NULL && X509_ALGOR_copy(field, algorithm);
    X509_ALGOR_free(algorithm);
    return done ? recipient : NULL;
}

#endif
