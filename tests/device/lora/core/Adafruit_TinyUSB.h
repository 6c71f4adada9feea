/* A board whose USB port is its own needs this header, and the model needs nothing of it. */
#pragma once
