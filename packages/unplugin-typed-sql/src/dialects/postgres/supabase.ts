// Supabase makes some schemas before a project's own migrations run. These stand in for what migrations refer to.
import type { SourceText } from "../../diagnostics/diagnostic.ts";

const nothing = (name: string, type: string): string =>
  `CREATE FUNCTION ${name} RETURNS ${type} LANGUAGE sql STABLE AS 'SELECT NULL::${type}';`;

const SCHEMAS: Readonly<Record<string, string>> = {
  extensions: `CREATE EXTENSION "uuid-ossp" SCHEMA extensions; CREATE EXTENSION pgcrypto SCHEMA extensions;`,
  auth: `CREATE TABLE auth.users (
      id uuid PRIMARY KEY, instance_id uuid, aud text, role text, email text, phone text, encrypted_password text,
      raw_app_meta_data jsonb, raw_user_meta_data jsonb, is_anonymous boolean, is_sso_user boolean, is_super_admin boolean,
      email_confirmed_at timestamptz, phone_confirmed_at timestamptz, confirmed_at timestamptz, invited_at timestamptz,
      last_sign_in_at timestamptz, banned_until timestamptz, created_at timestamptz, updated_at timestamptz, deleted_at timestamptz);
    ${nothing("auth.uid()", "uuid")} ${nothing("auth.role()", "text")} ${nothing("auth.email()", "text")} ${nothing("auth.jwt()", "jsonb")}`,
  storage: `CREATE TABLE storage.buckets (
      id text PRIMARY KEY, name text NOT NULL, owner uuid, owner_id text, public boolean, avif_autodetection boolean,
      file_size_limit bigint, allowed_mime_types text[], created_at timestamptz, updated_at timestamptz);
    CREATE TABLE storage.objects (
      id uuid PRIMARY KEY DEFAULT gen_random_uuid(), bucket_id text, name text, owner uuid, owner_id text, metadata jsonb, user_metadata jsonb,
      path_tokens text[], version text, created_at timestamptz, updated_at timestamptz, last_accessed_at timestamptz);
    ${nothing("storage.foldername(text)", "text[]")} ${nothing("storage.filename(text)", "text")} ${nothing("storage.extension(text)", "text")}`,
};

const SIGNS: Readonly<Record<string, RegExp>> = {
  extensions: /\bschema\s+"?extensions\b|\bextensions"?\."?\w+"?\(/i,
  auth: /\bauth"?\."?(users|uid|jwt|role)\b/i,
  storage: /\bstorage"?\."?(objects|buckets)\b/i,
};

/** The schemas that Supabase would have made for these scripts: none, unless they use one that they do not create. */
export function supabaseSchemas(scripts: readonly SourceText[]): string[] {
  const mention = (pattern: RegExp): boolean => scripts.some(({ text }) => pattern.test(text));
  const absent = Object.keys(SCHEMAS).filter(
    (name) => !mention(new RegExp(String.raw`\bcreate\s+schema\s+(if\s+not\s+exists\s+)?"?${name}\b`, "i")),
  );
  const inItsFolder = scripts.some(({ path }) => /[\\/]supabase[\\/](migrations|schemas)[\\/]/.test(path));
  return inItsFolder || absent.some((name) => mention(SIGNS[name]!)) ? absent : [];
}

export function supabaseScript(schemas: readonly string[]): string {
  return schemas.map((name) => `CREATE SCHEMA ${name}; ${SCHEMAS[name]}`).join("\n");
}
