using EsosStream.Monitoring.Fleets;

namespace EsosStream.Monitoring.Events;

/// <summary>An event with its address.</summary>
/// <param name="System">Empty for a heartbeat.</param>
public readonly record struct FleetEvent(Fleet Fleet, string System, Event Event);
