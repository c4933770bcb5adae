using EsosStream.Monitoring.Events;

namespace EsosStream.Storage.Fleets;

/// <summary>Stored events number their components for good, while a fleet file may add and reorder them.</summary>
internal sealed class ComponentIds(string[] stored, string[] components)
{
    private const short WholeSystem = -1;
    private const short AnyComponent = -2;

    private readonly short[] ids = Array.ConvertAll(components, name => (short)Array.IndexOf(stored, name));

    // A component that has left the fleet file has no events, though a tag of it may linger.
    private readonly Subject[] subjects = Array.ConvertAll(stored, name =>
        Array.IndexOf(components, name) is >= 0 and var index ? index : Subject.WholeSystem
    );

    public short IdOf(Subject subject) =>
        subject.Component is { } index ? ids[index]
        : subject == Subject.AnyComponent ? AnyComponent
        : WholeSystem;

    public Subject SubjectOf(short id) =>
        id switch
        {
            WholeSystem => Subject.WholeSystem,
            AnyComponent => Subject.AnyComponent,
            _ => subjects[id],
        };
}
