/* For LD_PRELOAD: keeps a server that binds to every address on loopback. */
#include <netinet/in.h>
#include <sys/socket.h>
#include <sys/syscall.h>
#include <unistd.h>

int bind(int socket, const struct sockaddr *address, socklen_t len)
{
    if (address->sa_family == AF_INET) {
        struct sockaddr_in narrow = *(const struct sockaddr_in *)address;

        narrow.sin_addr.s_addr = htonl(INADDR_LOOPBACK);
        return syscall(SYS_bind, socket, &narrow, sizeof narrow);
    }
    if (address->sa_family == AF_INET6) {
        struct sockaddr_in6 narrow = *(const struct sockaddr_in6 *)address;

        narrow.sin6_addr = in6addr_loopback;
        return syscall(SYS_bind, socket, &narrow, sizeof narrow);
    }
    return syscall(SYS_bind, socket, address, len);
}
