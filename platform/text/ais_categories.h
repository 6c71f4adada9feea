/* The categories that say what kind of AIS station an object is. The station gives them, and the listener reads them.
 */
#ifndef ADX_AIS_CATEGORIES_H
#define ADX_AIS_CATEGORIES_H

#define ADX_AIS_CLASS_A "ais_class_a"
#define ADX_AIS_CLASS_B "ais_class_b"
#define ADX_AIS_BASE_STATION "ais_base_station"
#define ADX_AIS_AID "ais_aid"
#define ADX_AIS_AIRCRAFT "ais_aircraft"

#endif
