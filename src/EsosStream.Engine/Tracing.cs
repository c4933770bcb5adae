using System.Diagnostics;

namespace EsosStream.Engine;

public static class Tracing
{
    private const int TraceParentLength = 55;

    /// <summary>The spans of an event's way to its alert: process, judge, send.</summary>
    public static ActivitySource Source { get; } = new("EsosStream");

    /// <summary>A sender's header is handed on only if it is a W3C trace context.</summary>
    internal static string? Valid(string? traceParent) =>
        ActivityContext.TryParse(traceParent, null, out _) ? traceParent![..TraceParentLength] : null;
}
