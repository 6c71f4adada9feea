/* What this receiver really hears, over HTTP. */
#ifndef ADX_MONITOR_H
#define ADX_MONITOR_H

#include "client_sdk/listener/picture/picture.h"
#include "platform/net/http_server.h"

/* The server must stay where it is. One that has not been started may be stopped. */
bool adx_monitor_start(adx_http_server *server, adx_picture *picture, const char *address, adx_fault *fault);
void adx_monitor_stop(adx_http_server *server);

#endif
