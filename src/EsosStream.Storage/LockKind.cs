namespace EsosStream.Storage;

/// <summary>What an advisory lock guards; see docs/architecture.md. Other releases take the same numbers.</summary>
public enum LockKind
{
    Setup = 0x65736f00,
    Events = 0x65736f01,
    Alerts = 0x65736f02,
    Analysis = 0x65736f03,
    Destination = 0x65736f04,
    Retention = 0x65736f05,

    Derivation = 0x65736f06,
}
