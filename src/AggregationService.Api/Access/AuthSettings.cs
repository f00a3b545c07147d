namespace AggregationService.Api.Access;

/// <summary>The <c>Auth</c> section of the settings. Not a record, so that no key is ever printed with it.</summary>
internal sealed class AuthSettings
{
    public string[] WriteKeys { get; init; } = [];

    public string[] ReadKeys { get; init; } = [];

    /// <summary>Keys that may each be kept to the ids with a prefix.</summary>
    public KeySetting[] Keys { get; init; } = [];

    /// <summary>With no keys: listen on any address, and answer to any host name.</summary>
    public bool AllowAnonymous { get; init; }

    public bool HasKeys => WriteKeys.Length + ReadKeys.Length + Keys.Length > 0;
}

/// <summary>One entry of <c>Auth__Keys</c>.</summary>
internal sealed class KeySetting
{
    public string? Key { get; init; }

    /// <summary>read or write.</summary>
    public string? Access { get; init; }

    /// <summary>What the ids that it reaches start with. Left out, it reaches all.</summary>
    public string? Prefix { get; init; }
}
