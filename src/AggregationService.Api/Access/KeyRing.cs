using System.Security.Cryptography;
using System.Text;
using AggregationService.Api.Hosting;

namespace AggregationService.Api.Access;

/// <summary>What a key may do.</summary>
internal sealed record Grant(bool MayWrite, KeyScope Scope);

/// <summary>
/// The keys of the settings. One that is set wrongly stops the start: passed over, it would leave a door open.
/// </summary>
internal sealed class KeyRing
{
    private static readonly string[] Members =
    [
        nameof(KeySetting.Key),
        nameof(KeySetting.Access),
        nameof(KeySetting.Prefix),
    ];

    private readonly List<(byte[] Digest, Grant Grant)> keys = [];

    public KeyRing(AuthSettings settings)
    {
        // The last match counts, so a key in both lists may write.
        keys.AddRange(settings.ReadKeys.Select(key => (Digest(key), new Grant(false, KeyScope.Everything))));
        keys.AddRange(settings.WriteKeys.Select(key => (Digest(key), new Grant(true, KeyScope.Everything))));
        foreach (var entry in settings.Keys)
        {
            var key = entry.Key ?? "";
            if (Find(key) is not null)
            {
                throw new SettingException("A key under Auth__Keys is given twice; give each team a key of its own.");
            }

            keys.Add((Digest(key), new Grant(Is(entry.Access, "write"), new KeyScope(entry.Prefix ?? ""))));
        }
    }

    /// <summary>
    /// Looks at the settings as they were written, since binding them passes over what it cannot read.
    /// </summary>
    public static void Check(IConfiguration auth)
    {
        foreach (var list in (string[])[nameof(AuthSettings.WriteKeys), nameof(AuthSettings.ReadKeys)])
        {
            var section = auth.GetSection(list);
            if (!string.IsNullOrEmpty(section.Value) || section.GetChildren().Any(key => !FitsAHeader(key.Value)))
            {
                throw new SettingException(
                    $"Give each key as Auth__{list}__0, Auth__{list}__1 and so on, in printable ASCII, "
                        + "and leave none empty."
                );
            }
        }

        var entries = auth.GetSection(nameof(AuthSettings.Keys));
        if (!string.IsNullOrEmpty(entries.Value) || !entries.GetChildren().All(IsWellFormed))
        {
            throw new SettingException(
                "Give each key as Auth__Keys__0__Key, in printable ASCII, with Auth__Keys__0__Access (read or write) "
                    + "and, to keep it to some ids, Auth__Keys__0__Prefix. Leave none empty, and add nothing else."
            );
        }
    }

    /// <summary>Null for a key that is not known. It takes as long whichever key is sent.</summary>
    public Grant? Find(string sent)
    {
        var digest = Digest(sent);
        Grant? found = null;
        foreach (var key in keys)
        {
            found = CryptographicOperations.FixedTimeEquals(digest, key.Digest) ? key.Grant : found;
        }

        return found;
    }

    // An empty prefix is most likely a variable that was not set, and would reach everything.
    private static bool IsWellFormed(IConfigurationSection entry) =>
        FitsAHeader(entry[nameof(KeySetting.Key)])
        && (Is(entry[nameof(KeySetting.Access)], "read") || Is(entry[nameof(KeySetting.Access)], "write"))
        && entry
            .GetChildren()
            .All(member => Members.Any(name => Is(member.Key, name)) && !string.IsNullOrWhiteSpace(member.Value));

    private static bool Is(string? text, string word) => word.Equals(text, StringComparison.OrdinalIgnoreCase);

    private static bool FitsAHeader(string? key) =>
        key.AsSpan().Trim() is { IsEmpty: false } text && !text.ContainsAnyExceptInRange(' ', '~');

    // Digests all have one length, so that the comparison gives away neither a key's length nor its start.
    private static byte[] Digest(string key) => SHA256.HashData(Encoding.UTF8.GetBytes(key.Trim()));
}
