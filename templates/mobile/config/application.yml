
# A phone gets the view mobile/home in place of home, if there is one. A link with ?site_preference=normal overrides that.
# vernal.mobile.device-delegating-view-resolver.enabled: false
