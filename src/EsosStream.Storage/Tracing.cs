using System.Diagnostics;

namespace EsosStream.Storage;

public static class Tracing
{
    /// <summary>The spans of an event's way to its alert: process, judge, send.</summary>
    public static ActivitySource Source { get; } = new("EsosStream");

    /// <summary>A sender's header is handed on only if it is a W3C trace context.</summary>
    public static string? Valid(string? traceParent) =>
        ActivityContext.TryParse(traceParent, null, out _) ? traceParent![..55] : null;
}
