using EsosStream.Monitoring.Events;
using EsosStream.Storage.Alerts;

namespace EsosStream.Api;

/// <summary>Says in words what someone did by sending some events.</summary>
internal static class EventActions
{
    private const int MostNamed = 5;

    public static UserAction Of(FleetEvent[] events, Signature signature, DateTime now)
    {
        FleetEvent[] told = [.. events.Where(e => !e.Event.IsStatedEnd).OrderBy(e => !e.Event.Retracted)];
        ActionKind kind = (told.Any(e => e.Event.Retracted), told.Any(e => !e.Event.Retracted)) switch
        {
            (true, true) => ActionKind.Corrected,
            (true, false) => ActionKind.Retracted,
            _ => ActionKind.Recorded,
        };
        string more = told.Length > MostNamed ? $"; and {told.Length - MostNamed:N0} more" : "";
        string subject = string.Join(
            "; ",
            told.Take(MostNamed)
                .Select(e => (kind == ActionKind.Corrected && e.Event.Retracted ? "not " : "") + Describe(e, events))
        );
        return new(
            Id: 0,
            now,
            signature.By,
            kind,
            Only(told.Select(e => e.Fleet.Name)),
            Only(told.Select(e => e.System)),
            subject + more,
            signature.Note
        );
    }

    public static string? Only(IEnumerable<string> names) =>
        names.Distinct().Take(2).ToArray() is [{ Length: > 0 } only] ? only : null;

    private static string Describe(FleetEvent e, FleetEvent[] all)
    {
        string component = e.Event.Subject.Component is { } index ? $"{e.Fleet.LabelOf(e.System, index)} " : "";
        bool ends =
            e.Event.Until is not null
            && Array.Exists(all, other =>
                other.Event.Retracted == e.Event.Retracted && other.Event.Identity() == e.Event.OwnEnd().Identity()
            );
        string until = e.Event.Until is { } end
            ? $" {(ends ? "until" : "due back")} {end.ToUtc():yyyy-MM-dd HH:mm}"
            : "";
        return $"{component}{e.Event.Type.ToString().ToLowerInvariant()} at "
            + $"{e.Event.Time.ToUtc():yyyy-MM-dd HH:mm}{until} UTC";
    }
}
